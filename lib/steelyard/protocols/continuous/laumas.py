"""The fast formats of Laumas instruments, and those for their remote displays."""

from steelyard.portable import const
from steelyard.protocols.continuous.fields import put_text
from steelyard.protocols.continuous.stream import Stream
from steelyard.protocols.laumas import fields
from steelyard.protocols.laumas.fields import put_alternating, put_check, put_weight
from steelyard.weighing.scale import MAX_SHOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Settings
    from steelyard.weighing.scale import Scale

_TOO_WIDE = b" ER OF"
_ALARMS = (  # the first that applies is sent
    (fields.CELL, b" ERCEL"),
    (fields.CONVERTER, b" ER AD"),
    (fields.GROSS_TOO_WIDE, _TOO_WIDE),
    (fields.OVER_110_PERCENT, b" ER OL"),
    (fields.OVER_MAXIMUM, b"^^^^^^"),
    (fields.NET_TOO_WIDE, _TOO_WIDE),
)
_FIRST = const(2)  # where the two fields begin
_SECOND = const(9)
_END = const(15)
_PROMPT_EVERY = const(40)  # frames
_PROMPT_FOR = const(10)


class _Laumas(Stream):
    def __init__(self, scale: "Scale", settings: "Settings", port: str, char_us: int) -> None:
        super().__init__(scale, settings, port, char_us)
        self._settings = settings

    def alarm(self, ignored: int = 0) -> bytes:
        """What to send in place of a weight, if anything."""
        raised = fields.alarms(self.reading, self._settings["scale.capacity"]) & ~ignored
        if raised:
            for alarm, text in _ALARMS:
                if raised & alarm:
                    return text
        return b""


class Fast(_Laumas):
    """The gross weight. With a `send-weight` input, it is sent only when that asks."""

    template = b"000000\r\n"
    least_period_us = 3333
    _demands = -1

    def respond(self, now: int) -> int:
        held = self.control.held
        if not (held and held.on_demand):
            return Stream.respond(self, now)
        asked = 0 <= self._demands != held.demands
        self._demands = held.demands
        if not asked:
            return 0
        self.render(0, True)
        return len(self.out)

    def render(self, value: int, usable: bool) -> None:
        self.put_gross(0)

    def put_gross(self, at: int) -> None:
        alarm = self.alarm(fields.NET_TOO_WIDE)
        if alarm or not put_weight(self.out, at, self.reading.gross):
            put_text(self.out, at, alarm or _TOO_WIDE)


class FastTd(Fast):
    template = b"&T000000P000000\\??\r"

    def render(self, value: int, usable: bool) -> None:
        self.put_gross(_FIRST)
        self.put_gross(_SECOND)
        put_check(self.out, 1, _END)


class Rip(_Laumas):
    """The net weight, or the peak while a `peak` input is active, and the gross weight."""

    template = b"&N000000L000000\\??\r"
    fixed_period_us = 100_000
    frames = 0
    """How many have been sent, modulo the prompt's period."""

    def render(self, value: int, usable: bool) -> None:
        alarm = self.alarm()
        held = self.control.held
        if alarm:
            put_text(self.out, _FIRST, alarm)
            put_text(self.out, _SECOND, alarm)
        else:
            self.put(_FIRST, self.reading.peak if held and held.shows_peak else self.reading.net)
            self.put_second()
        put_check(self.out, 1, _END)
        self.frames = (self.frames + 1) % _PROMPT_EVERY

    def put_second(self) -> None:
        self.put(_SECOND, self.reading.gross)

    def put(self, at: int, value: int) -> None:
        if abs(value) > MAX_SHOWN:  # a peak outlasts its alarm
            put_text(self.out, at, _TOO_WIDE)
        else:
            put_alternating(self.out, at, value, not self.frames & 1)


class Hdrip(Rip):
    """With the decimal point. Last decimals give way to it, and to a minus."""

    def put(self, at: int, value: int) -> None:
        decimals = self.scale.decimals
        if abs(value) <= MAX_SHOWN:
            while decimals:
                if put_weight(self.out, at, value, decimals):
                    return
                value = -(-value // 10) if value < 0 else value // 10
                decimals -= 1
        Rip.put(self, at, value)


class HdripNet(Hdrip):
    """For a display that is set to gross: in net mode it gets the net weight, and a prompt."""

    def put_second(self) -> None:
        if self.reading.net_mode and self.frames >= _PROMPT_EVERY - _PROMPT_FOR:
            put_text(self.out, _SECOND, b"   nEt")
        else:
            self.put(_SECOND, self.reading.weight)
