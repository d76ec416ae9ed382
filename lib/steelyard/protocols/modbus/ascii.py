"""Modbus ASCII framing: a colon, hexadecimal pairs, a checksum, CR LF."""

from steelyard.hold import hold
from steelyard.portable import const, resident
from steelyard.protocols.modbus.server import SPARE, Server, is_write
from steelyard.protocols.session import Session
from steelyard.ticks import elapsed_us

_MAX_BYTES = const(255)  # address, PDU and checksum
_PAUSE_US = const(1_000_000)  # the longest that the specification allows inside a frame
_COLON = const(58)
_CR = const(13)
_LF = const(10)
_DIGITS = b"0123456789ABCDEF"

_IDLE = const(0)
_RECEIVING = const(1)
_ENDING = const(2)
_COMPLETE = const(3)


def _nibble(char: int) -> int:
    if 48 <= char <= 57:
        return char - 48
    return (char | 32) - 87 if 97 <= char | 32 <= 102 else -1


def _sum(data: bytearray, end: int) -> int:
    total = 0
    for i in range(end):
        total += data[i]
    return total & 0xFF


class AsciiSession(Session):
    prompt = True

    def __init__(self, server: Server, address: int) -> None:
        self.out = bytearray(2 * _MAX_BYTES + 3)
        self._server = server
        self._address = address
        self._request = bytearray(_MAX_BYTES)
        self._reply = bytearray(_MAX_BYTES + SPARE)
        self._nibbles = 0
        self._state = _IDLE
        self._heard = 0
        self._broadcasts: list[bytearray] = []  # that came during an interjection

    @resident
    def receive(self, data: bytearray, start: int, end: int, now: int) -> None:
        self._heard = now
        for at in range(start, end):
            char = data[at]
            if char == _COLON:
                self._state = _RECEIVING
                self._nibbles = 0
            elif self._state == _RECEIVING:
                self._state = _ENDING if char == _CR else self._take(_nibble(char))
            elif self._state == _ENDING:
                self._state = self._close() if char == _LF else _IDLE

    @resident
    def has_room(self, count: int) -> bool:
        return not self._broadcasts

    @resident
    def respond(self, now: int) -> int:
        self._obey_broadcasts()
        if self._state == _COMPLETE:
            length = self._server.serve(self._request, 1, (self._nibbles >> 1) - 1, self._reply, 1)
            self._state = _IDLE
            return self._encode(length)
        if self._state and elapsed_us(now, self._heard) > _PAUSE_US:
            self._state = _IDLE
        return 0

    def _take(self, nibble: int) -> int:
        at = self._nibbles >> 1
        if nibble < 0 or at == _MAX_BYTES:
            return _IDLE
        self._request[at] = self._request[at] | nibble if self._nibbles & 1 else nibble << 4
        self._nibbles += 1
        return _RECEIVING

    def _close(self) -> int:
        request = self._request
        if self._nibbles & 1 or self._nibbles < 6 or _sum(request, self._nibbles >> 1):
            return _IDLE
        if self._address and not request[0] and is_write(request[1]):
            self._broadcasts.append(request[: (self._nibbles >> 1) - 1])
            if not hold.interjecting:
                self._obey_broadcasts()
        return _COMPLETE if request[0] == self._address and request[1] < 0x80 else _IDLE

    def _obey_broadcasts(self) -> None:
        while self._broadcasts:
            request = self._broadcasts[0]
            self._server.serve(request, 1, len(request), self._reply, 1)
            del self._broadcasts[0]

    def _encode(self, length: int) -> int:
        if not length:
            return 0
        reply = self._reply
        out = self.out
        reply[0] = self._address
        reply[length] = -_sum(reply, length) & 0xFF
        self.mirrored = 2 * length + 2 == self._nibbles and reply[1] < 0x80
        out[0] = _COLON
        for i in range(length + 1):
            out[2 * i + 1] = _DIGITS[reply[i] >> 4]
            out[2 * i + 2] = _DIGITS[reply[i] & 15]
        out[2 * length + 3] = _CR
        out[2 * length + 4] = _LF
        return 2 * length + 5
