"""Framing of the ASCII protocol: `$`, two digits of address, a command, a checksum, CR."""

from steelyard.portable import const
from steelyard.protocols.continuous.fields import ZERO, byte_xor, put_hex, put_number, put_text
from steelyard.protocols.laumas.fields import put_check
from steelyard.protocols.session import CHUNK, Session, copy

TEXT = const(3)  # where a command, and the text of a reply, begin

# What `answer` can return in place of a length.
DONE = const(-1)
NOT_UNDERSTOOD = const(-2)
FAILED = const(-3)

_LONGEST = const(16)  # more than any request has: what goes beyond is dropped
_DOLLAR = const(36)
_CR = const(13)


class RequestSession(Session):
    """Requests that arrive together are answered in turn, as far as they fit the buffer."""

    def __init__(self, address: int) -> None:
        self.out = bytearray(16)
        self.request = bytearray(CHUNK + 2 * _LONGEST)
        self._address = address
        self._check = bytearray(2)
        self._whole = 0  # where the complete requests end
        self._end = 0

    def answer(self, end: int) -> int:
        """Obey `request[TEXT:end]`. Put a reply at `out[TEXT]`, and return its length."""
        raise NotImplementedError

    def receive(self, data: bytearray, start: int, end: int, now: int) -> None:
        request = self.request
        for at in range(start, end):
            char = data[at]
            if char == _DOLLAR:
                self._end = self._whole
                if self._whole + _LONGEST >= len(request):
                    continue
            elif self._end == self._whole:
                continue
            if char == _CR or self._end - self._whole < _LONGEST:
                request[self._end] = char
                self._end += 1
            if char == _CR:
                self._whole = self._end = self._end if self._is_ours() else self._whole
        self.hungry = not self._whole

    def respond(self, now: int) -> int:
        if not self._whole:
            return 0
        request = self.request
        end = TEXT
        while request[end] != _CR:
            end += 1
        length = self._frame(self.answer(end - 2) if self._is_intact(end - 2) else NOT_UNDERSTOOD)
        self._end = copy(request, end + 1, self._end, request, 0)
        self._whole -= end + 1
        self.hungry = not self._whole
        return length

    def _is_ours(self) -> bool:
        at = self._whole
        return (
            self._end - at > TEXT
            and self._address < 100
            and self.request[at + 1] == ZERO + self._address // 10
            and self.request[at + 2] == ZERO + self._address % 10
        )

    def _is_intact(self, end: int) -> bool:
        request = self.request
        check = self._check
        put_hex(check, 0, byte_xor(request, 1, end))
        return end > TEXT and request[end] == check[0] and request[end + 1] == check[1]

    def _frame(self, result: int) -> int:
        out = self.out
        if result in (DONE, NOT_UNDERSTOOD):
            put_text(out, 0, b"&&00!" if result == DONE else b"&&00?")
            put_number(out, 2, 2, self._address, 0, ZERO)
            return put_check(out, 2, 5)
        put_text(out, 0, b"&00#\r" if result == FAILED else b"&")
        put_number(out, 1, 2, self._address, 0, ZERO)
        return 5 if result == FAILED else put_check(out, 1, TEXT + result)
