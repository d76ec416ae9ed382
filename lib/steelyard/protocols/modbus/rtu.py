"""Modbus RTU framing that holds on a shared bus, behind a USB adapter and through a stall.

Silence alone cannot delimit frames here: adapters put pauses inside them, and a busy loop reads
several at once. So:

- Frames are walked by their length and CRC, other units' requests and replies too.
- Only a request that is the last thing on the bus is answered, after 3.5 silent characters.
  Anything earlier has been given up by its master. A broadcast is obeyed wherever it stands.
- Where the walk cannot go on, a request is looked for that ends where the bytes end.
- After 50 ms without a byte, what is left is dropped.
"""

from steelyard.portable import const, fast, resident, seldom, urgent
from steelyard.protocols.modbus.crc import crc16
from steelyard.protocols.modbus.server import READ_INPUT, SPARE, Server, is_write
from steelyard.protocols.session import Session, copy
from steelyard.ticks import elapsed_us

_MAX_FRAME = const(256)
_SHORTEST = const(5)  # an exception
_BUFFER = const(520)  # two whole frames, and a few stray bytes
_MIN_GAP_US = const(1750)
_FRAGMENT_US = const(50_000)
_NO_SHAPE = const(0)
_TOO_EARLY = const(999)  # longer than any frame

# Where the walk has stopped.
_FRESH = const(0)  # it has yet to see the latest bytes
_REQUEST = const(1)  # at a request for us that ends the buffer
_PARTIAL = const(2)  # at what may become a frame
_LOST = const(3)  # at what cannot
_ANSWERED = const(4)  # at a read whose reply the port is holding


def _request_length(data: bytearray, at: int, end: int) -> int:
    function = data[at + 1]
    if 1 <= function <= 6:
        return 8
    if function in (15, 16):
        return 9 + data[at + 6] if at + 6 < end else _TOO_EARLY
    return _NO_SHAPE


def _reply_length(data: bytearray, at: int) -> int:
    function = data[at + 1]
    if function > 0x80:
        return 5
    if 1 <= function <= READ_INPUT:
        return 5 + data[at + 2]
    return 8 if is_write(function) else _NO_SHAPE


class RtuSession(Session):
    prompt = True
    _start: int
    _end: int
    _walk: int
    _heard: int
    _gap_us: int

    def __init__(self, server: Server, address: int, char_us: int) -> None:
        self.out = bytearray(_MAX_FRAME + SPARE)
        self.mirrored = self.ending = self.engaged = False
        self._server = server
        self._address = address
        self._gap_us = max(_MIN_GAP_US, char_us * 7 // 2)
        self.silence_us = self._gap_us
        self._give_up_us = _FRAGMENT_US + self._gap_us
        self._data = bytearray(_BUFFER)
        self._start = self._end = 0
        self._mark = 0  # the last byte that came after a silence
        self._heard = 0
        self._walk = _FRESH
        self._searched = False

    @resident
    def receive(self, data: bytearray, start: int, end: int, now: int) -> None:
        if not 0 <= elapsed_us(now, self._heard) < self._gap_us:
            if self._walk == _ANSWERED:
                self._finish(0)
            self._mark = self._end
        if self._end + end - start > _BUFFER:
            self._make_room()
        self._end = copy(data, start, end, self._data, self._end)
        self._heard = now
        self.ending = 6 <= self._end - self._start <= 8
        self.engaged = True
        self._searched = False
        if self._walk != _LOST:
            self._walk = _FRESH

    @resident
    def has_room(self, count: int) -> bool:
        """Making room may obey a broadcast."""
        return self._end + count <= _BUFFER

    @fast
    def respond(self, now: int) -> int:
        if not self._end:
            return 0
        if self._walk == _ANSWERED:
            return self._finish(0)
        if self._walk == _FRESH:
            self._walk = self._walk_frames() if self._end - self._start >= _SHORTEST else _PARTIAL
            if self._walk == _REQUEST and self._data[self._start + 1] <= READ_INPUT:
                # A read changes nothing, so its reply can be made while the silence runs. The
                # port drops it if more comes, and then the walk goes on from here.
                length = int(self._serve(self._start, self._end))
                self._walk = _ANSWERED
                return length
        quiet = elapsed_us(now, self._heard)
        if 0 <= quiet < self._gap_us:
            return 0
        if self._walk == _REQUEST:
            return self._finish(self._serve(self._start, self._end))
        return self._after_silence(quiet)

    @urgent
    def _after_silence(self, quiet: int) -> int:
        last_chance = self._start == self._end or not 0 <= quiet < self._give_up_us
        if last_chance or not self._searched:
            length = self._search(last_chance or self._walk == _LOST)
            self._searched = True
            if length >= 0 or last_chance:
                return self._finish(max(0, length))
        return 0

    def _walk_frames(self) -> int:
        data = self._data
        end = self._end
        while end - self._start >= _SHORTEST:
            at = self._start
            unit = data[at]
            request = _request_length(data, at, end)
            reply = _reply_length(data, at) if unit else _NO_SHAPE
            if self._whole(at, request):
                if at + request == end and (not unit or unit == self._address):
                    return _REQUEST
                if not unit:
                    self._serve(at, at + request)
                self._start += request
            elif self._whole(at, reply):
                self._start += reply
            else:
                return _PARTIAL if at + max(request, reply) > end else _LOST
            if end - self._start == 1 and data[end - 1] in (0, 0xFF) and unit == self._address:
                self._start = at  # a driver that lets go of the bus can leave one such byte
                break
        return _PARTIAL

    def _whole(self, at: int, length: int) -> bool:
        return 0 < length <= self._end - at and not crc16(self._data, at, at + length)

    @seldom
    def _search(self, anywhere: bool) -> int:
        """Serve a request that ends the buffer. Returns the reply's length, or -1 for none."""
        data = self._data
        end = self._end
        stray = data[end - 1] in (0, 0xFF)
        at = end - 4  # the shortest first: noise before a request can leave its CRC true
        while at >= self._start:
            boundary = at == self._start or at == self._mark
            if (anywhere or boundary) and (data[at] == self._address or not data[at]):
                length = _request_length(data, at, end)
                ends_here = at + length == end or (stray and at + length == end - 1)
                if ends_here and self._whole(at, length):
                    return self._serve(at, at + length)
                if anywhere and boundary and self._is_odd_request(at):
                    return self._serve(at, end)
            at -= 1
        return -1

    def _is_odd_request(self, at: int) -> bool:
        """Intact, but of an unknown function or the wrong length: it has earned an exception."""
        length = self._end - at
        if not 0 < self._data[at + 1] < 0x80 or length == _reply_length(self._data, at):
            return False
        return length <= _MAX_FRAME and self._whole(at, length)

    def _serve(self, start: int, end: int) -> int:
        data = self._data
        out = self.out
        if data[start] != self._address:  # a broadcast
            if is_write(data[start + 1]):
                self._server.serve(data, start + 1, end - 2, out, 1)
            return 0
        length = self._server.serve(data, start + 1, end - 2, out, 1)
        if not length:
            return 0
        out[0] = self._address
        crc = crc16(out, 0, length)
        out[length] = crc & 0xFF
        out[length + 1] = crc >> 8
        self.mirrored = length == end - 2 - start and out[1] < 0x80
        return length + 2

    def _finish(self, length: int) -> int:
        self._start = self._end = self._mark = 0
        self.ending = self.engaged = False
        self._walk = _FRESH
        return length

    @seldom
    def _make_room(self) -> None:
        if self._walk == _FRESH:
            self._walk = self._walk_frames()
        first = max(self._start, self._end - _MAX_FRAME)
        if first > self._start:
            self._walk = _LOST
        self._end = copy(self._data, first, self._end, self._data, 0)
        self._mark -= first
        self._start = 0
