"""Alarms: each is pending while its cause lasts, and after that until it has been reset."""

from steelyard.applications.belt.meter import SPEED
from steelyard.applications.belt.units import FIGURES
from steelyard.portable import const, resident

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.belt.meter import Meter
    from steelyard.settings.units import Values

# Alarms are the bits of one number, in this order.
NAMES = """low_rate high_rate low_load high_load low_speed high_speed load_cell speed_sensor
external pulse_overflow zero_limit batch_deviation calibration_due calibration_cut warm_start
cold_start clock printer storage totals_lost settings_lost"""
RATE_LIMITS = const(3)
LOAD_CELL = const(1 << 6)
SPEED_SENSOR = const(1 << 7)
EXTERNAL = const(1 << 8)
PULSE_OVERFLOW = const(1 << 9)
ZERO_LIMIT = const(1 << 10)
BATCH_DEVIATION = const(1 << 11)
CALIBRATION_DUE = const(1 << 12)
CALIBRATION_CUT = const(1 << 13)
WARM_START = const(1 << 14)
COLD_START = const(1 << 15)
CLOCK = const(1 << 16)
PRINTER = const(1 << 17)
STORAGE = const(1 << 18)
TOTALS_LOST = const(1 << 19)
SETTINGS_LOST = const(1 << 20)


def named(alarms: int) -> "list[str]":
    return [name.replace("_", " ") for n, name in enumerate(NAMES.split()) if alarms >> n & 1]


class Alarms:
    def __init__(self) -> None:
        self.pending = 0
        self.beyond = 0
        """The limits that have been passed for their delay, whatever their class."""
        self.warnings = self.shutdowns = 0
        """The alarms of each class."""
        self._causes = self._events = self._unseen = 0
        self._passed_ms = [0] * 6

    def configure(self, settings: "Values", meter: "Meter") -> None:
        classes = [settings["belt_alarm." + name] for name in NAMES.split()]
        self.warnings = sum(1 << n for n, each in enumerate(classes) if each == "alarm")
        self.shutdowns = sum(1 << n for n, each in enumerate(classes) if each == "shutdown")
        self._limits = []
        for n in range(6):
            prefix = f"belt_{FIGURES[n >> 1]}."
            side = prefix + ("high" if n & 1 else "low")
            if settings[prefix + "enabled"]:
                limit = meter.percent(n >> 1, settings[side + "_percent"], 10**5)
                self._limits.append((n, limit, settings[side + "_s"] * 1000))

    @resident
    def signal(self, events: int) -> None:
        """For a cause that is over as soon as it has come."""
        self._events |= events

    def reset(self) -> None:
        self._unseen = 0
        self.pending &= self._causes

    @resident
    def watch_limits(self, meter: "Meter", ms: int, weighing: bool, stopped: bool) -> None:
        """Nothing is too low while the conveyor is meant to be `stopped`."""
        self.beyond = 0
        for n, limit, delay_ms in self._limits:
            value = meter.damped[n >> 1]
            passed = value > limit if n & 1 else value < limit and not stopped
            if not (passed and (weighing or n >> 1 == SPEED)):
                self._passed_ms[n] = 0
            elif self._passed_ms[n] < delay_ms:
                self._passed_ms[n] += ms
            else:
                self.beyond |= 1 << n

    @resident
    def update(self, causes: int) -> int:
        """Returns the alarms that have just become pending."""
        heeded = self.warnings | self.shutdowns
        causes = (causes | self.beyond) & heeded
        self._unseen = (self._unseen | causes & ~self._causes | self._events) & heeded
        self._causes = causes
        self._events = 0
        before = self.pending
        self.pending = causes | self._unseen
        return self.pending & ~before
