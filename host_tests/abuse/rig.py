"""A transmitter that is fed one fuzzer's input after another, and what must hold after each.

An input is one piece or two, with BREAK between them. A piece's first byte holds the flags below.
All of this runs on MicroPython too.
"""

from host_tests.support.platform import Platform
from steelyard.applications.workflows import program
from steelyard.settings.schema import CALIBRATION, find
from steelyard.ticks import MASK

BREAK = b"\xf7\xf7"
FRAMING = 3  # 0 is sent as it is; 1 gets its address and checksum; 2 and 3 may get more help
SPOILT = 12  # with both set, one bit is flipped after that
SPLIT = 16  # it comes in two reads
PAUSE = 96  # how long a silence follows
# With these flags and no others, a short input makes a long request, or a burst of them. They
# are slow to serve, and so count in only one input of 16.
STRETCHED = 132
REPEATED = 136
_PAUSES_US = (4000, 4000, 0, 60_000)

_SETTINGS = {
    "tare.keep": True,  # so that a stray zero or tare shows as a change of settings
    "zero.keep": True,
    "motion.time_ms": 300,
    "com1.protocol": "printer",
    "password.basic": 7,
    "batch_formula1.steps": "1:1000/700",
}
_WORKFLOW = "def idle(io):\n    while True:\n        yield io.wait(500)\nWORKFLOWS = [idle]"
UNLOCKED = {"lock.remote_calibration": True}


def is_calibration(key):
    return key.startswith("scale") or key.startswith("cal") or find(key).group == CALIBRATION


def xor(data):
    result = 0
    for byte in data:
        result ^= byte
    return result


def pieces(framing, *bodies):
    """An input, for use as a seed."""
    return BREAK.join(bytes([framing]) + body for body in bodies)


class Machine(Platform):
    """It has a speed sensor too, on a belt that runs at 1 m/s."""

    @property
    def pulses(self):
        return self

    def count(self):
        return self.time_us // 1000 & 0xFFFF


class Wire:
    """A serial line, a console or a connection that takes no time."""

    def __init__(self):
        self.incoming = self.sent = b""
        self.hung_up = self.closed = False

    def readinto(self, buffer):
        assert not self.closed, "read after close"
        data = self.incoming
        if not data:
            return -self.hung_up
        count = min(len(buffer), len(data))
        buffer[:count] = data[:count]
        self.incoming = data[count:]
        return count

    def write(self, buffer, start, end):
        assert not self.closed, "write after close"
        assert 0 <= start <= end <= len(buffer), "write beyond the buffer"
        self.sent += bytes(buffer[start:end])
        return end - start

    def sending(self):
        return False

    def close(self):
        self.closed = True

    def take(self):
        sent, self.sent = self.sent, b""
        return sent


class Rig:
    """A subclass gives `port`, `wire`, `frame`, `may_write` and `answers`.

    Only the port under attack is polled while changes are watched for, so they are its doing.
    """

    variants = ({}, UNLOCKED)
    """Settings, and perhaps `cells`. An input's first byte picks one."""
    seeds = words = ()
    pinned = ("com0.",)
    """Settings that are put back at once, since the next request could not get through."""
    closing = b""
    """What a client sends to end whatever line was left open."""

    def __init__(self, variant):
        values = dict(_SETTINGS)
        values.update(variant)
        self.cells = values.pop("cells", 1)
        self.bench = bench = Machine(values, self.cells, rate=10)
        bench.time_us = MASK - 3_000_000
        program.write(bench.store, "idle.py", _WORKFLOW)
        self.attach()
        bench.kgs = [2] * self.cells
        bench.run(2)
        self.settings = bench.settings
        self.locked = not values.get("lock.remote_calibration")
        self.changed = {}
        self.heard = b""
        self.count = self.writes = 0
        self._kept = values
        self._moved = []
        self.settings.watch(self._note)

    def attach(self):
        """Restart, with `wire` in place of com0."""
        bench = self.bench
        bench.restart()
        self.wire = wire = Wire()
        line = bench.line
        line.readinto, line.write = wire.readinto, wire.write
        self.port = self.part("com0")

    def part(self, name):
        return next(part for part in self.bench.transmitter._parts if part.name == name)

    def feed(self, data):
        bench = self.bench
        self.changed = {}
        self.heard = b""
        saves = bench.store.writes
        self.attack(data)
        answered = self.answers() or (self.put_back() and self.answers())
        if self.changed or bench.store.writes != saves:
            self.writes += 1
            assert self.may_write(self.heard), "a setting changed without a valid write"
        assert answered, "the next good request got no answer"
        self.count += 1
        if not self.count & 15:
            self._let_it_weigh()
        if self.locked and self.changed:
            assert not any(map(is_calibration, self.changed)), "a locked calibration changed"
        assert not bench.transmitter.instrument.errors, "an exception was survived"

    def attack(self, data):
        for piece in data.split(BREAK)[:2]:
            if piece:
                self.send_piece(piece[0], piece[1:])
                self.put_back()
        if self.closing:
            self.send(self.closing, 4000)
            self.put_back()

    def send_piece(self, flags, body):
        size = 0 if self.count & 15 else flags & ~FRAMING
        if size == STRETCHED and body:
            body = body[1:] + body[-8:] * body[0] * (1 + 4 * (body[0] == 255))
        frame = self.frame(flags & FRAMING, body) if flags & FRAMING else body
        if size == REPEATED:
            frame *= 1 + 600 // (16 + len(frame))
        cut = (sum(body) + flags) % (len(frame) or 1)
        if flags & SPOILT == SPOILT and frame:
            frame = frame[:cut] + bytes([frame[cut] ^ 1 << len(body) % 8]) + frame[cut + 1 :]
        if flags & SPLIT:
            self.send(frame[:cut], 0)
            frame = frame[cut:]
        self.send(frame, _PAUSES_US[(flags & PAUSE) >> 5])

    def send(self, data, pause_us):
        wire = self.wire
        self.heard += data
        wire.incoming += data
        for _ in range(2000 + 2 * len(data)):
            if not wire.incoming or wire.closed:
                break
            self.poll(100)
        else:
            raise AssertionError("it stopped reading")
        if pause_us:
            self.poll(pause_us)

    def poll(self, after_us):
        bench = self.bench
        bench.time_us += after_us
        self.port.poll(bench.time_us & MASK)

    def catch_up(self, terminator):
        """Give it a turn for each request that may be waiting."""
        for _ in range(min(260, self.heard.count(terminator))):
            self.poll(4000)

    def gets(self, request, reply, polls=40, turn_us=4000):
        """Whether `reply` is among what follows `request`."""
        wire = self.wire
        wire.sent = b""
        self.send(request, 0)
        while polls and reply not in wire.sent and not wire.closed:
            self.poll(turn_us)
            polls -= 1
        return reply in wire.take()

    def put_back(self):
        """True if anything had to be."""
        if not self._moved:
            return False
        seen = self.changed.copy()
        self.settings.update({key: self._kept.get(key, find(key).default) for key in self._moved})
        self._moved = []
        self.changed = seen
        self.poll(200_000)
        self.poll(200_000)
        return True

    def _note(self, changed):
        self.changed.update(changed)
        for key in changed:
            if any(key.startswith(prefix) for prefix in self.pinned):
                self._moved.append(key)

    def _let_it_weigh(self):
        """The load moves now and then, and for a while the converter is gone."""
        bench = self.bench
        phase = self.count >> 4
        bench.kgs[0] = (2, 0, 5, 11)[phase >> 4 & 3]
        bench.chip.fault = "saturated" if phase & 31 > 29 else "none"
        bench.time_us += 50_000
        bench.transmitter.step()
        self.put_back()
