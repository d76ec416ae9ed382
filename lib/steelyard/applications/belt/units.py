"""The units that are shown, in the steps that settings are kept in.

Those are the nanogram, the micrometre, mg/m, g/h and um/s. All of this allocates.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.kinds import Value
    from steelyard.settings.settings import Changes
    from steelyard.settings.units import Values

FIGURES = ("rate", "load", "speed")

# Each product is the unit in nanograms. The factors are small enough for `Wide.divide`.
MASSES = {
    "kg": (10000, 10000, 10000),
    "t": (10000, 10000, 10000, 1000),
    "lb": (6073, 7469, 10000),
    "ton": (6073, 7469, 10000, 2000),
    "lton": (6073, 7469, 10000, 2240),
}
_LENGTHS = {"m": 1_000_000, "ft": 304_800}
_SECONDS = {"s": 1, "min": 60, "h": 3600}


class Overlay:
    """Settings, some of which read otherwise."""

    def __init__(self, settings: "Values", values: "Changes") -> None:
        self._settings = settings
        self._values = values

    def __getitem__(self, key: str) -> "Value":
        return self._values[key] if key in self._values else self._settings[key]


def unit(settings: "Values", quantity: str) -> str:
    """`quantity` is total, weight, length, rate, load, speed or capacity."""
    if quantity == "load":
        return unit(settings, "weight") + "/" + unit(settings, "length")
    if quantity == "capacity":
        rate = unit(settings, "rate")
        return unit(settings, "total") + "/h" if rate == "%" else rate
    return str(settings[f"belt.{quantity}_unit"])


def size(settings: "Values", quantity: str) -> "tuple[int, int]":
    """The steps in one unit, as numerator and denominator."""
    top, _, per = unit(settings, quantity).partition("/")
    if top == "%":
        return settings["belt.capacity_t_h"], 100
    if top in _LENGTHS:
        return _LENGTHS[top], _SECONDS.get(per, 1)
    nanograms = 1
    for factor in MASSES[top]:
        nanograms *= factor
    if per in _SECONDS:
        return nanograms * 3600, _SECONDS[per] * 10**9
    return nanograms, _LENGTHS.get(per, 1)


def full(settings: "Values", figure: str) -> "tuple[int, int]":
    """The steps in 100 % of the rate, the load or the speed."""
    rate, speed = settings["belt.capacity_t_h"], settings["belt.speed_m_s"]
    if figure == "load":
        return rate * 10**9, speed * 3600
    return rate if figure == "rate" else speed, 1
