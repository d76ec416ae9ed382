"""What every continuous format shares: its timing, and what it has to say."""

from steelyard.protocols.session import Session
from steelyard.ticks import elapsed_us, later

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.control.control import Control
    from steelyard.settings.settings import Settings
    from steelyard.weighing.scale import Scale


class Stream(Session):
    """A frame is made at the moment it can be sent. Those whose time has passed are never made."""

    listens = False
    perishable = True
    template = b""
    """The frame's fixed bytes, and its length."""
    least_period_us = 2000
    fixed_period_us = 0
    """If the format has a rate of its own, this takes the place of `gap_ms`."""
    control: "Control"
    """The inputs and outputs. It is set before the first frame."""

    def __init__(self, scale: "Scale", settings: "Settings", port: str, char_us: int) -> None:
        self.out = bytearray(self.template)
        self.scale = scale
        self.reading = scale.reading
        self.address: int = settings[port + ".address"]
        self.shows_flow: bool = settings[port + ".content"] == "flow"
        gap_us = self.fixed_period_us or settings[port + ".gap_ms"] * 1000
        self._period_us = max(gap_us, len(self.out) * char_us, self.least_period_us)
        self._due: int | None = None

    def render(self, value: int, usable: bool) -> None:
        """Fill in `out`. `usable` is false without a valid weight, and in overload or underload."""
        raise NotImplementedError

    def respond(self, now: int) -> int:
        late = 0 if self._due is None else elapsed_us(now, self._due)
        period = self._period_us
        if -period <= late < 0:
            return 0
        self._due = later(now, period - (late if 0 <= late < period else 0))
        reading = self.reading
        usable = reading.valid and not (reading.overload or reading.underload)
        self.render(reading.flow if self.shows_flow else reading.weight, usable)
        return len(self.out)
