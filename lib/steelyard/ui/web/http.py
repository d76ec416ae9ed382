"""HTTP/1.1 on one connection, as a generator that yields after each small piece of work."""

import json

from steelyard.hold import hold
from steelyard.portable import const
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from io import BufferedReader

    from steelyard.hardware import Connection
    from steelyard.settings.kinds import Value

    Steps = Generator[None, None, Value]  # what a reply is made of
    Head = dict[bytes, bytes]
    Respond = Callable[["Client", list[bytes], Head, bytes], Steps]

_MAX_HEAD = const(8192)
_MAX_BODY = const(1024)
_LINE = const(256)  # of a longer line, such as another program's cookie, the middle is dropped
_REQUEST_US = const(5_000_000)  # from the connection, or from the reply before
_REPLY_US = const(20_000_000)
_REQUEST_GRACE_US = const(1_000_000)
_REPLY_GRACE_US = const(10_000_000)
# One TCP segment on rp2. Smaller ones would use up its stack's memory before a write said to wait.
_READS_PER_TURN = const(4)  # on a busy board, one would not get through a long head in time
_PIECE = const(800)
_DRAIN_US = const(200_000)

# One text, because a board keeps each short one in a module's source for good.
_HEADERS = b" host origin content-type content-length transfer-encoding connection authorization "


def _encoded(content: object) -> bytes:
    return json.dumps(content).encode()


def _joined(parts: "tuple[str, bytes]") -> bytearray:
    data = bytearray(parts[0].encode())
    data += parts[1]
    return data


class Rejected(Exception):
    """Its arguments are the status, and the cause in words. The connection ends with it."""


class Client:
    """`respond` is given the client, the words of the request line, the headers and the body."""

    def __init__(
        self, connection: "Connection", buffer: bytearray, respond: "Respond", now: int
    ) -> None:
        self.replying = False
        self.last = False
        """The connection ends after this reply."""
        self._connection = connection
        self._buffer = buffer  # shared, so it holds nothing from one step to the next
        self._pending = b""
        self._since = self._now = now
        self._steps = self._converse(respond)

    def poll(self, now: int) -> bool:
        """Take one step. False once it is to be closed."""
        self._now = now
        try:
            next(self._steps)
        except (StopIteration, EOFError):
            return False
        return elapsed_us(now, self._since) < (_REPLY_US if self.replying else _REQUEST_US)

    def overstay_us(self, now: int) -> int:
        """If positive, it has had a fair turn, and a newcomer may take its place."""
        grace_us = _REPLY_GRACE_US if self.replying else _REQUEST_GRACE_US
        return elapsed_us(now, self._since) - grace_us

    def close(self) -> None:
        self._connection.close()
        self._steps.close()

    def send_json(self, status: int, content: object) -> "Steps":
        body = hold.with_room(_encoded, content)
        head = (
            f"HTTP/1.1 {status} \r\nContent-Type: application/json\r\nContent-Length: {len(body)}"
            + ("\r\nWWW-Authenticate: Bearer" if status == 401 else "")
            + ("\r\nConnection: close\r\n\r\n" if self.last else "\r\n\r\n")
        )
        del content  # it would be kept for as long as the reply takes
        data = hold.with_room(_joined, (head, body))
        del head, body
        yield from self._send(data, len(data))

    def send_file(self, file: "BufferedReader") -> "Steps":
        piece = bytearray(_PIECE)
        while count := file.readinto(piece):
            yield from self._send(piece, count)

    def _send(self, data: bytearray, end: int) -> "Steps":
        sent = 0
        while sent < end:
            yield
            count = self._connection.write(data, sent, end)
            if count < 0:
                raise EOFError
            sent += count

    def _converse(self, respond: "Respond") -> "Steps":
        try:
            while not self.last:
                request = yield from self._read_request()
                self._begin(True)
                yield
                yield from respond(self, *request)
                del request
                self._begin(False)
        except Rejected as rejected:
            self.last = True
            self._begin(True)
            yield from self.send_json(rejected.args[0], {"error": rejected.args[1]})
            self._begin(False)
            while elapsed_us(self._now, self._since) < _DRAIN_US:
                self._pending = b""  # closing with unread bytes would reset, and lose the reply
                self._receive()
                yield

    def _begin(self, replying: bool) -> None:
        self.replying = replying
        self._since = self._now

    def _receive(self) -> int:
        count = self._connection.readinto(self._buffer)
        if count < 0:
            raise EOFError
        if count:
            self._pending += self._buffer[:count]
        return count

    def _read_request(self) -> "Steps":
        words: list[bytes] = []
        head: Head = {}
        size = len(self._pending)
        full_reads = 0
        while True:
            if size - len(self._pending) > _MAX_HEAD:
                raise Rejected(431, "the head is too long")
            if b"\n" not in self._pending:
                if len(self._pending) > _LINE:
                    self._pending = self._pending[:_LINE]
                if not full_reads % _READS_PER_TURN:
                    yield
                count = self._receive()
                size += count
                full_reads = full_reads + 1 if count == len(self._buffer) else 0
                continue
            line, self._pending = self._pending.split(b"\n", 1)
            if not words:
                words = line.split()
            elif not line.strip():
                break
            else:
                name, _, value = line.lower().partition(b":")
                if name in head:
                    raise Rejected(400, "a header came twice")
                if b" " not in name and b" " + name + b" " in _HEADERS:
                    head[name] = value.strip()
        length = head.get(b"content-length", b"0")
        if len(words) != 3 or not length.isdigit() or b"transfer-encoding" in head:
            raise Rejected(400, "send HTTP/1.1, with a Content-Length")
        count = int(length.decode())
        if count > _MAX_BODY:
            raise Rejected(413, f"a request may have {_MAX_BODY} bytes")
        while len(self._pending) < count:
            self._receive()
            yield
        body, self._pending = self._pending[:count], self._pending[count:]
        self.last = words[2] != b"HTTP/1.1" or head.get(b"connection") == b"close"
        return words, head, body
