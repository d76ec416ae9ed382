"""A class 1 connection: a packet each way in every interval. Running it allocates nothing."""

from struct import pack

from steelyard.portable import const, resident
from steelyard.protocols.fieldbus.ethernet_ip import holds, put_word, word
from steelyard.protocols.fieldbus.ethernet_ip.objects import IDLE, RUNNING
from steelyard.protocols.session import copy
from steelyard.ticks import elapsed_us, later

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.protocols.fieldbus.ethernet_ip.connections import Request
    from steelyard.protocols.fieldbus.ethernet_ip.objects import Objects

COUNT_SIZE = const(2)
RUN_IDLE_SIZE = const(4)

# A packet is two items: the connection with a sequence number, and data that begins with a count.
_START = b"\2\0\2\x80\x08\0"
_NUMBER = const(10)
_DATA_ITEM = const(14)
_COUNT = const(18)
_DATA = const(20)

_FIRST_PATIENCE_US = const(10_000_000)
_LONGEST_PATIENCE_US = const(200_000_000)  # ticks cannot measure much more
_LONGEST_REPEAT_US = const(250_000)  # a master must not go on trusting an older weight
_BURST = const(6)  # packets that may have queued up while the loop stood still


class Cyclic:
    def __init__(self, request: "Request", objects: "Objects") -> None:
        self.client = request.client
        self.triad = request.triad
        self._objects = objects
        self._assemblies = assemblies = objects.assemblies
        produced = assemblies.image.produced
        self.out = bytearray(
            _START + request.their_id + bytes(4) + pack("<HHH", 0xB1, COUNT_SIZE + len(produced), 0)
        )
        self.out += produced
        self._size = _DATA + RUN_IDLE_SIZE + len(assemblies.consumed)
        self.inbox = bytearray(_BURST * self._size)
        self._start = _START + request.our_id
        self._data_item = pack("<HH", 0xB1, self._size - _COUNT)
        self._interval_us = request.produce_us
        self._timeout_us = min(request.timeout_us, _LONGEST_PATIENCE_US)
        self._patience_us = max(self._timeout_us, _FIRST_PATIENCE_US)
        self._due = self._heard = self._filled = -1
        self._low = self._high = self._count = -1
        objects.io_status = IDLE

    def receive(self, count: int, now: int) -> None:
        """`inbox` has been given that many bytes: one datagram, or several run together."""
        if count % self._size:
            return  # there is no telling where the odd one ends
        data = self.inbox
        at = 0
        while at < count:
            ours = holds(data, at, self._start) and holds(data, at + _DATA_ITEM, self._data_item)
            if ours and self._is_newer(word(data, at + _NUMBER), word(data, at + _NUMBER + 2)):
                self._heard = later(now, 0)
                self._patience_us = self._timeout_us
                self._consume(at)
            at += self._size

    def timed_out(self, now: int) -> bool:
        if self._heard < 0:
            self._heard = later(now, 0)
        return elapsed_us(now, self._heard) >= self._patience_us

    def produce(self, now: int) -> bool:
        """Whether `out` is to be sent. Late packets keep to the beat, but are not made up for."""
        late_us = elapsed_us(now, self._due) if self._due >= 0 else self._interval_us
        if late_us < 0:
            return False
        self._due = later(self._due if late_us < self._interval_us else now, self._interval_us)
        out = self.out
        image = self._assemblies.image
        image.refresh()
        self._filled = -1  # nothing may repeat half a packet
        put_word(out, _COUNT, word(out, _COUNT) + 1 & 0xFFFF)
        self._number_anew()
        copy(image.produced, 0, len(out) - _DATA, out, _DATA)
        self._filled = later(now, 0)
        return True

    @resident
    def repeat(self, now: int) -> bool:
        """Whether `out` is to be sent again, because the loop is held up.

        It keeps its count, which tells the master that the data is not new.
        """
        if self._filled < 0 or elapsed_us(now, self._filled) >= _LONGEST_REPEAT_US:
            return False
        if elapsed_us(now, self._due) < self._interval_us // 2:
            return False
        self._due = later(now, self._interval_us // 2)
        self._number_anew()
        return True

    def _number_anew(self) -> None:
        out = self.out
        low = word(out, _NUMBER) + 1 & 0xFFFF
        put_word(out, _NUMBER, low)
        if not low:
            put_word(out, _NUMBER + 2, word(out, _NUMBER + 2) + 1 & 0xFFFF)

    def _is_newer(self, low: int, high: int) -> bool:
        """By the 32-bit sequence number, which wraps."""
        ahead = high - self._high - (low <= self._low) & 0xFFFF
        if self._low >= 0 and ahead >= 0x8000:
            return False
        self._low = low
        self._high = high
        return True

    def _consume(self, at: int) -> None:
        data = self.inbox
        assemblies = self._assemblies
        if not data[at + _DATA] & 1:
            self._count = -1
            self._objects.io_status = IDLE
            assemblies.release(self)
        elif self._count == word(data, at + _COUNT):  # which says that the data is as before
            assemblies.image.consume(assemblies.consumed, 0)
        else:
            self._count = word(data, at + _COUNT)
            self._objects.io_status = RUNNING
            assemblies.writer = self
            assemblies.image.consume(data, at + _DATA + RUN_IDLE_SIZE)
