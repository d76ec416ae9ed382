"""The rows that the maker's menus are made of: settings, in the units that are shown."""

from steelyard.applications.belt import units
from steelyard.portable import const
from steelyard.profiles.ramsey.rows import Packed, belt, pack_ratio
from steelyard.profiles.ramsey.writing import MOST_PLACES, steps_of
from steelyard.registers.rows import FLOAT, WORD
from steelyard.registers.writable import ON_OFF, Setting, require_range
from steelyard.settings.schema import find
from steelyard.settings.units import rounded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.profiles.ramsey.writing import Limits
    from steelyard.settings.draft import Draft
    from steelyard.settings.units import Values


COUNTS_PER_MVV = const(30_000)  # so that the maker's 120000 is 4 mV/V


def pack_steps(out: bytearray, steps: int, size: "tuple[int, int]") -> None:
    """As the shortest decimal that means this setting, so that what was written reads back."""
    for places in range(MOST_PLACES + 1):
        power = 10**places
        digits = rounded(steps * size[1] * power, size[0])
        if rounded(digits * size[0], power * size[1]) == steps:
            break
    pack_ratio(out, digits, power)


def imperial(settings: "Values", quantity: str) -> bool:
    name = units.unit(settings, quantity)
    return "ft" in name or "lb" in name


class Real(Packed):
    """A setting as a float. `unit` is a quantity of `units`, or the steps in 1.

    There may be other limits for feet and pounds.
    """

    kind = FLOAT
    other_limits: "Limits | None" = None

    def __init__(
        self, key: str, unit: "str | int", limits: "Limits", other_limits: "Limits | None" = None
    ) -> None:
        self.key = key
        self.unit = unit
        self.limits = limits
        if other_limits:
            self.other_limits = other_limits

    def size(self, settings: "Values") -> "tuple[int, int]":
        return units.size(settings, self.unit) if isinstance(self.unit, str) else (self.unit, 1)

    def bounds(self, settings: "Values") -> "Limits":
        if self.other_limits and imperial(settings, str(self.unit)):
            return self.other_limits
        return self.limits

    def pack(self, it: "Instrument", n: int, out: bytearray) -> None:
        pack_steps(out, it.settings[self.key.replace("#", str(n))], self.size(it.settings))

    def write(self, it: "Instrument", draft: "Draft", n: int, data: bytes) -> None:  # type: ignore[override]
        """What was read may be written back, and then changes nothing."""
        present = bytearray(4)
        self.pack(it, n, present)
        if present != data:
            self.store(it, draft, n, steps_of(data, self.size(draft), self.bounds(draft)))

    def store(self, it: "Instrument", draft: "Draft", n: int, steps: int) -> None:
        draft[self.key.replace("#", str(n))] = steps


def word(key: str, limits: "tuple[int, int] | None" = None) -> Setting:
    """A flag, a number, or a choice whose order is the maker's."""
    kind = find(key.replace("#", "1"))
    codes = ON_OFF if type(kind.default) is bool else getattr(kind, "choices", ())
    return Setting(WORD, key, codes, limits)


def dial(settings: "Values", hour: int) -> int:
    return (hour - 1) % 12 + 1 if settings["belt_report.hours"] == 12 else hour


def hour_of(settings: "Values", value: int, before: int) -> int:
    """No register says a.m. or p.m., so on a dial of 12 the half of the day stays as it was."""
    if settings["belt_report.hours"] == 12:
        require_range(value, 1, 12)
        return before // 12 * 12 + value % 12
    require_range(value, 0, 23)
    return value


def counts_of(it: "Instrument", signal: int) -> int:
    return rounded(signal * COUNTS_PER_MVV, belt(it).meter.signal_per_mvv)
