"""The conversation: commands in turn, waiting for a stable weight, and repeated weights."""

from steelyard import refusal
from steelyard.portable import const, seldom
from steelyard.profiles.mt_sics import commands
from steelyard.protocols.continuous.fields import SPACE, put_signed, put_text
from steelyard.protocols.inbox import NOTHING, TOO_LONG, Inbox
from steelyard.refusal import Refused
from steelyard.ticks import elapsed_us
from steelyard.weighing import state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument

_LF = const(10)
_RESET = const(64)  # @
_UNSHOWN = const(63)  # ?
_PATIENCE_US = const(10_000_000)
_MIN_PERIOD_US = const(2000)
_LEAST_CHANGE_D = const(30)
_UNITS = {"t": b"t\r\n", "kg": b"kg\r\n", "g": b"g\r\n", "lb": b"lb\r\n"}
_NEED_STABILITY = ("S", "T", "Z")

# What is sent unasked.
_NOTHING = const(0)
_EVERY_WEIGHT = const(1)
_NEXT_STABLE = const(2)
_NEXT_CHANGE = const(3)


class MtSics(Inbox):
    def __init__(self, instrument: "Instrument", port: str) -> None:
        super().__init__(_LF)
        self.out = self._weight_line = bytearray(20)
        self._it = instrument
        self._period_us = max(_MIN_PERIOD_US, instrument.settings[port + ".gap_ms"] * 1000)
        self._command = ""  # one that is waiting for a stable weight
        self._since = 0
        self._repeating = _NOTHING
        self._repeated_at = self._change = self._last_stable = 0
        self._last_trouble = ""

    def take_byte(self, byte: int) -> None:
        if byte == _RESET and self._command and self.begins_request():
            self._command = ""
            self.drop_waiting()
        Inbox.take_byte(self, byte)

    def respond(self, now: int) -> int:
        if self._command:
            return self._finish(now)
        length = self.next_request()
        if length == NOTHING:
            keys = self._it.notes.get(commands.TAKEN_KEYS)
            if keys:
                key, long = keys.pop(0)
                return self._say((f"K R {key}\r\n" if long else "") + f"K C {key}")
            return self._repeat(now) if self._repeating else 0
        line = bytes(self.request[:length]).strip() if length != TOO_LONG else b"\0"
        if line.startswith(b"D "):  # a text may have any 8-bit character; the display has ASCII
            line = bytes([byte if byte < 127 else _UNSHOWN for byte in line])
        if not all(SPACE <= byte < 127 for byte in line):
            return self._say("ES")
        return self._begin(line.decode(), now) if line else 0

    @seldom
    def _begin(self, line: str, now: int) -> int:
        name, _, argument = line.partition(" ")
        if name not in commands.LEVELS or (argument and name not in ("SR", "TA", "D", "K")):
            return self._say("ES")
        if name in ("S", "SI", "SIR", "SR", "@"):
            self._repeating = _NOTHING
        self._since = now
        if name in _NEED_STABILITY:
            self._command = name
            return self._finish(now)
        if name == "SR":
            return self._follow_changes(argument, now)
        if name in ("SI", "SIR"):
            self._repeating = _EVERY_WEIGHT if name == "SIR" else _NOTHING
            self._repeated_at = now
            return self._weight()
        return self._say(commands.obey(self._it, name, argument.strip()))

    def _finish(self, now: int) -> int:
        name = self._command
        if self._settling():
            if elapsed_us(now, self._since) < _PATIENCE_US:
                return 0
            self._command = ""
            return self._say(name + " I")
        self._command = ""
        return self._weight() if name == "S" else self._say(commands.obey(self._it, name, ""))

    def _settling(self) -> bool:
        """Whether there is reason to wait. A fault or an overload is told at once."""
        reading = self._it.reading
        if not reading.valid:
            return reading.state in (state.STARTING, state.ZEROING)
        return not (reading.stable or reading.overload or reading.underload)

    def _follow_changes(self, argument: str, now: int) -> int:
        try:
            self._change = commands.digits(self._it, argument) if argument else 0
            if argument and self._change < self._it.scale.division:
                raise Refused(refusal.BAD_VALUE)
        except Refused:
            return self._say("S L")
        self._repeating = _NEXT_STABLE
        return self._repeat(now)

    def _repeat(self, now: int) -> int:
        reading = self._it.reading
        if self._repeating == _EVERY_WEIGHT:
            if 0 <= elapsed_us(now, self._repeated_at) < self._period_us:
                return 0
            self._repeated_at = now
        elif self._repeating == _NEXT_CHANGE:
            if not self._has_changed():
                return 0
            self._repeating = _NEXT_STABLE
            self._since = now
            if commands.trouble(reading) or reading.stable:
                return 0  # the line that follows says it all
        elif self._settling():
            if elapsed_us(now, self._since) < _PATIENCE_US:
                return 0
            self._since = now
            return self._say("S I")
        else:
            self._repeating = _NEXT_CHANGE
            self._last_stable = reading.weight
            self._last_trouble = commands.trouble(reading)
        return self._weight()

    def _has_changed(self) -> bool:
        reading = self._it.reading
        trouble = commands.trouble(reading)
        if trouble or self._last_trouble:
            return trouble != self._last_trouble
        usual = max(abs(self._last_stable) >> 3, _LEAST_CHANGE_D * self._it.scale.division)
        return abs(reading.weight - self._last_stable) >= (self._change or usual)

    def _weight(self) -> int:
        """This is what is repeated, so it allocates nothing."""
        scale = self._it.scale
        reading = scale.reading
        self.out = out = self._weight_line
        trouble = commands.trouble(reading)
        if trouble:
            put_text(out, 0, b"S ?\r\n")
            out[2] = ord(trouble)
            return 5
        put_text(out, 0, b"S S " if reading.stable else b"S D ")
        put_signed(out, 4, 10, reading.weight, scale.decimals)
        out[14] = SPACE
        put_text(out, 15, _UNITS[scale.unit])
        return 15 + len(_UNITS[scale.unit])

    def _say(self, text: str) -> int:
        self.out = bytearray((text + "\r\n").encode())
        return len(self.out)
