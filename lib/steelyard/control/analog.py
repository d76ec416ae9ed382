"""The analog output: a value becomes a level, in uA or mV, and the level a DAC code."""

from steelyard.hold import hold
from steelyard.portable import const, fast
from steelyard.ticks import elapsed_us
from steelyard.weighing.fixed import Slope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from steelyard.control.analog_table import Table
    from steelyard.hardware import Dac
    from steelyard.hold import Swap
    from steelyard.settings.settings import Snapshot
    from steelyard.settings.units import Values
    from steelyard.weighing.reading import Reading

    class Feeder(Protocol):
        """What an application can put in place of the reading."""

        flow: int

        @property
        def valid(self) -> bool: ...

        def overlay(self, settings: Values) -> Values: ...


NO_LEVEL = const(-1)
_MAX_CODE = const(65535)
_RETRY_US = const(1_000_000)
_INVALID = const(0x3FFFFFFF)  # in place of a value
_UNKNOWN = const(0x3FFFFFFE)

# Lowest, zero, full and highest level. The current limits are those of NAMUR NE 43.
STANDARD = {"4-20mA": (3800, 4000, 20000, 20500), "0-10V": (0, 0, 10000, 10200)}
# A voltage output cannot go below its zero, and 0 V would pass for an empty scale.
_FAULT_LEVELS = {"4-20mA": 3600, "user-current": 0, "0-10V": 10500, "user-voltage": 10500}

CURRENT_TRIM = "analog.current_trim"
VOLTAGE_TRIM = "analog.voltage_trim"


class Analog:
    feeder: "Feeder | None" = None
    """What an application has put in place of the reading."""
    is_current: bool
    _source: str
    _enabled: bool
    _to_level: "Slope | None"
    _to_code: "list[Slope]"
    _table: "Table | None"

    def __init__(self, dac: "Dac | None") -> None:
        self.level = NO_LEVEL
        """NO_LEVEL while off or trimming, if the trim makes no sense, or if the DAC is silent."""
        self.code = 0
        self.trimming = ""
        """The key of the table being trimmed, if any. The output then obeys `force` alone."""
        self._dac = dac
        self._remote = self._lowest = self._highest = self._fault = 0
        self._value = _UNKNOWN
        self._failed_at: int | None = None

    def feed_from(self, feeder: "Feeder | None", settings: "Snapshot") -> None:
        swap = self.prepare(settings, feeder)
        with hold:
            swap()

    def prepare(self, settings: "Values", feeder: "Feeder | None") -> "Swap":
        if feeder:
            settings = feeder.overlay(settings)
        mode = settings["analog.mode"]
        names = ("min", "zero", "full", "max")
        user = tuple(settings[f"analog.{name}_level"] for name in names)
        lowest, zero, full, highest = STANDARD.get(mode, user)
        fault = settings["analog.fault_level"]
        source = settings["analog.source"]
        start, end = settings["analog.zero_weight"], settings["analog.full_weight"]
        if end is None:
            end = settings["flow.maximum" if source == "flow" else "scale.capacity"]
        to_level = Slope(start, zero, end, full) if end != start else None
        table = None
        extras = ("middle_weight", "underload_level", "overload_level")
        if to_level and any(settings["analog." + name] is not None for name in extras):
            from steelyard.control.analog_table import Table

            table = Table(settings, (start, zero), (end, full), lowest, highest)
        enabled = settings["analog.enabled"]
        is_current = mode in ("4-20mA", "user-current")
        to_code = _segments(settings[CURRENT_TRIM if is_current else VOLTAGE_TRIM])
        fault = _FAULT_LEVELS[mode] if fault is None else fault

        def swap() -> None:
            self.feeder = feeder
            self.is_current = is_current
            self._lowest, self._highest, self._fault = lowest, highest, fault
            self._source = source
            self._to_level, self._table, self._to_code = to_level, table, to_code
            self._enabled = enabled
            if enabled:
                self._remote = 0
            self._value = _UNKNOWN

        return swap

    @fast
    def update(self, reading: "Reading", valid: bool, now: int) -> None:
        if self.feeder:
            reading = self.feeder  # type: ignore[assignment]
            if not reading.valid:
                valid = False
        value = int(getattr(reading, self._source)) if valid else _INVALID
        if self._table and valid:
            value = int(self._table.level(value, reading))
        if value != self._value:
            self._put_out(value, now)

    def _put_out(self, value: int, now: int) -> None:
        if self._failed_at is not None and 0 <= elapsed_us(now, self._failed_at) < _RETRY_US:
            return
        self._value = value
        if not self.trimming:
            self._convert(value)
        self._failed_at = None
        if self._dac and not self._dac.write(self.code):
            self._failed_at = now
            self.level = NO_LEVEL
            self._value = _UNKNOWN

    def set_remote(self, code: int) -> None:
        """The code to put out while `analog.enabled` is off. It lasts while the weight is valid."""
        self._remote = 0 if self._enabled else code
        self._value = _UNKNOWN

    def trim(self, table: str) -> None:
        self.trimming = table
        self.force(self.code)

    def force(self, code: int) -> None:
        self.code = code
        self.level = NO_LEVEL
        self._value = _UNKNOWN

    def _convert(self, value: int) -> None:
        if value == _INVALID:
            self._remote = 0
        if value == _INVALID or not self._to_level:
            level = self._fault
        elif self._table:
            level = value
        else:
            level = max(self._lowest, min(self._highest, self._to_level.at(value)))
        if not (self._enabled and self._to_code):
            self.level = NO_LEVEL
            self.code = self._remote
            return
        for segment in self._to_code:
            if level >= segment.start:
                break
        self.level = level
        self.code = max(0, min(_MAX_CODE, segment.at(level)))


def _segments(trim: "list[list[int]]") -> "list[Slope]":
    """From level to code, highest first. None unless a higher code always gave a higher level."""
    points = sorted(trim, reverse=True)
    pairs = list(zip(points[1:], points))
    if not all(low[0] < high[0] and low[1] < high[1] for low, high in pairs):
        return []
    return [Slope(low[1], low[0], high[1], high[0]) for low, high in pairs]
