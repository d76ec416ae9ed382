"""The commands on the TCP and UDP port: lists, sessions, and the items around a CIP request."""

from os import urandom
from struct import pack

from steelyard.portable import const, seldom
from steelyard.protocols.fieldbus.ethernet_ip import (
    IO_PORT,
    holds,
    put_word,
    word,
)
from steelyard.protocols.session import CHUNK, HANG_UP, Session, copy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.protocols.fieldbus.ethernet_ip.objects import Objects
    from steelyard.protocols.fieldbus.ethernet_ip.router import Router

# The header: command, length of what follows, session, status, sender's context, options.
HEADER = const(24)
_SESSION = const(4)
_STATUS = const(8)
_OPTIONS = const(20)

_NOP = const(0x00)
_LIST_SERVICES = const(0x04)
_LIST_IDENTITY = const(0x63)
_LIST_INTERFACES = const(0x64)
_REGISTER = const(0x65)
_UNREGISTER = const(0x66)
_UNCONNECTED = const(0x6F)
_CONNECTED = const(0x70)

_BAD_COMMAND = const(0x01)
_BAD_DATA = const(0x03)
_BAD_SESSION = const(0x64)
_BAD_LENGTH = const(0x65)
_BAD_VERSION = const(0x69)

# After the header come an interface, a time-out, a count of items, and the items.
_ITEM_COUNT = const(30)
_ITEMS = const(32)
_UNCONNECTED_ITEMS = b"\0\0\0\0\xb2\0"  # no address; data
_REQUEST = const(40)
_CONNECTED_ITEM = b"\xa1\0\4\0"  # then the connection, and data that begins with a count
_CONNECTION = const(36)
_COUNT = const(44)
_CONNECTED_REQUEST = const(46)
_OUR_ADDRESS = const(0x8000)
_THEIR_ADDRESS = const(0x8001)
_ADDRESS_ITEM = const(20)

_LONGEST = const(600)  # a request of 511 bytes, and two socket addresses
_NONE = b"\0\0\0\0"
_VERSION = b"\1\0\0\0"
_SERVICES = b"\1\0\0\1\x14\0\1\0\x20\1Communications\0\0"  # CIP by TCP, and class 1 by UDP


@seldom
def answer_datagram(data: bytes, objects: "Objects") -> bytes:
    """Nothing that could itself be a reply is answered, or two devices might never stop."""
    if len(data) != HEADER or any(data[2:4] + data[_STATUS:12] + data[_OPTIONS:]):
        return b""
    command = word(data, 0)
    if command == _NOP:
        return b""
    body = _listed(command, objects)
    return pack("<HHII", command, len(body), 0, 0 if body else _BAD_COMMAND) + data[12:] + body


def _listed(command: int, objects: "Objects") -> bytes:
    if command == _LIST_IDENTITY:
        item = objects.identity_item()
        return pack("<HHH", 1, 0x0C, len(item)) + item
    if command == _LIST_SERVICES:
        return _SERVICES
    return b"\0\0" if command == _LIST_INTERFACES else b""


class Client(Session):
    """One TCP connection, which can register one session."""

    def __init__(self, router: "Router") -> None:
        self.out = bytearray(_CONNECTED_REQUEST + router.longest_reply)
        self.data = bytearray(_LONGEST + CHUNK)
        self.peer = ""
        self.silent_ms = 0
        self.io_port = IO_PORT
        """Where the request being served wants class 1 packets."""
        self.address_items = b""
        """What a Forward Open adds to its reply."""
        self._router = router
        self._handle = b""
        self._end = 0
        self._to_skip = 0

    def receive(self, data: bytearray, start: int, end: int, now: int) -> None:
        skipped = min(self._to_skip, end - start)
        self._to_skip -= skipped
        self._hold(copy(data, start + skipped, end, self.data, self._end))

    def respond(self, now: int) -> int:
        data = self.data
        while self._end >= HEADER:
            end = HEADER + word(data, 2)
            if self._end < end <= _LONGEST:
                break
            length = self._serve(end)
            self._to_skip = max(0, end - self._end)
            self._hold(copy(data, end, self._end, data, 0))
            if length:
                return length
        return 0

    def _hold(self, end: int) -> None:
        self._end = end
        self.hungry = end <= _LONGEST

    @seldom
    def _serve(self, end: int) -> int:
        data = self.data
        command = word(data, 0)
        self.silent_ms = 0
        if command == _NOP or not (holds(data, _STATUS, _NONE) and holds(data, _OPTIONS, _NONE)):
            return 0
        copy(data, 0, HEADER, self.out, 0)
        if end > _LONGEST:
            return self._refuse(_BAD_LENGTH)
        if command == _UNREGISTER:
            return HANG_UP
        if command == _REGISTER:
            return self._register(end)
        if command != _UNCONNECTED and command != _CONNECTED:
            body = _listed(command, self._router.objects)
            if body and end == HEADER:
                return self._finish(self._append(body, HEADER))
            return self._refuse(_BAD_LENGTH if body else _BAD_COMMAND)
        if not (self._handle and holds(data, _SESSION, self._handle)):
            return self._refuse(_BAD_SESSION)
        if end < _REQUEST:
            return self._refuse(_BAD_LENGTH)
        if not holds(data, HEADER, _NONE):  # another interface than CIP
            return self._refuse(_BAD_DATA)
        copy(data, HEADER, _CONNECTED_REQUEST, self.out, HEADER)
        put_word(self.out, _ITEM_COUNT - 2, 0)
        end = self._unconnected(end) if command == _UNCONNECTED else self._connected(end)
        return self._finish(end) if end else self._refuse(_BAD_DATA)

    def _register(self, end: int) -> int:
        if end != HEADER + 4:
            return self._refuse(_BAD_LENGTH)
        if not holds(self.data, HEADER, _VERSION):
            self.out[_STATUS] = _BAD_VERSION
        elif self._handle:
            self.out[_STATUS] = _BAD_COMMAND
        else:
            self._handle = urandom(3) + b"\1"  # never 0
            self._append(self._handle, _SESSION)
        return self._finish(self._append(_VERSION, HEADER))

    def _unconnected(self, end: int) -> int:
        """Returns the end of the reply, or 0 if the items are malformed."""
        data = self.data
        out = self.out
        request_end = _REQUEST + word(data, _REQUEST - 2)
        if not (holds(data, _ITEMS, _UNCONNECTED_ITEMS) and _REQUEST + 2 <= request_end <= end):
            return 0
        if not self._read_addresses(request_end, end):
            return 0
        self.address_items = b""
        end = self._router.serve(self, _REQUEST, request_end, 0)
        put_word(out, _ITEM_COUNT, 2 + len(self.address_items) // _ADDRESS_ITEM)
        put_word(out, _REQUEST - 2, end - _REQUEST)
        return self._append(self.address_items, end)

    def _read_addresses(self, at: int, end: int) -> bool:
        """Only the port counts: packets never go to another host than the one that asked."""
        data = self.data
        self.io_port = IO_PORT
        if end - at != (word(data, _ITEM_COUNT) - 2) * _ADDRESS_ITEM:
            return False
        while at < end:
            kind = word(data, at)
            if word(data, at + 2) != 16 or not _OUR_ADDRESS <= kind <= _THEIR_ADDRESS:
                return False
            if kind == _THEIR_ADDRESS:
                self.io_port = (data[at + 6] << 8 | data[at + 7]) or IO_PORT
            at += _ADDRESS_ITEM
        return True

    def _connected(self, end: int) -> int:
        data = self.data
        out = self.out
        if end < _CONNECTED_REQUEST + 2 or word(data, _ITEM_COUNT) != 2:
            return 0
        if not holds(data, _ITEMS, _CONNECTED_ITEM) or word(data, _COUNT - 4) != 0xB1:
            return 0
        connection = self._router.manager.find(self, _CONNECTION)
        if not connection or word(data, _COUNT - 2) != end - _COUNT:
            return 0
        connection.silent_ms = 0
        if connection.count != word(data, _COUNT):  # a repeat is answered, but not obeyed again
            connection.count = word(data, _COUNT)
            end = self._router.serve(self, _CONNECTED_REQUEST, end, connection.reply_room)
            connection.length = copy(out, _CONNECTED_REQUEST, end, connection.reply, 0)
        self._append(connection.their_id, _CONNECTION)
        put_word(out, _COUNT - 2, 2 + connection.length)
        return copy(connection.reply, 0, connection.length, out, _CONNECTED_REQUEST)

    def _append(self, data: bytes, at: int) -> int:
        return copy(data, 0, len(data), self.out, at)  # type: ignore[arg-type]

    def _refuse(self, status: int) -> int:
        self.out[_STATUS] = status
        return self._finish(HEADER)

    def _finish(self, end: int) -> int:
        put_word(self.out, 2, end - HEADER)
        return end
