"""A weight in a second unit: pounds, litres, pieces, newtons."""

from steelyard.portable import const
from steelyard.settings.units import NANOGRAMS
from steelyard.weighing.curve import FINE, divisions
from steelyard.weighing.fixed import Slope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Changes, Settings

TOO_WIDE = const(9_999_999)
_MOST_DIGITS = const(999_999)
_UNITY = const(100_000)


class SecondUnit:
    """Follows the `unit2` settings. `Scale.second_unit` makes the one that is shared."""

    def __init__(self, settings: "Settings") -> None:
        self._settings = settings
        self._configure()
        settings.watch(self._settings_changed)

    def of(self, digits: int) -> int:
        """A displayed weight in the second unit's digits, or TOO_WIDE with the weight's sign."""
        size = abs(digits)
        if size > self._heaviest:
            size = TOO_WIDE
        elif size:
            size = divisions(self._slope.at(size)) * self._division
        return -size if digits < 0 else size

    def _settings_changed(self, changed: "Changes") -> None:
        if any(key.split(".")[0] in ("unit2", "scale") for key in changed):
            self._configure()

    def _configure(self) -> None:
        settings = self._settings
        unit = settings["scale.unit"]
        if not settings["unit2.custom"]:
            gain, divisor = NANOGRAMS[unit], NANOGRAMS["kg" if unit == "lb" else "lb"]
        elif settings["unit2.divides"]:
            gain, divisor = _UNITY, settings["unit2.factor"]
        else:
            gain, divisor = settings["unit2.factor"], _UNITY
        self.decimals: int = settings["unit2.decimals"]
        self._division: int = settings["unit2.division"]
        gain *= 10**self.decimals
        divisor *= 10 ** settings["scale.decimals"]
        widest = _MOST_DIGITS - _MOST_DIGITS % self._division
        self._heaviest: int = min(TOO_WIDE, widest * divisor // gain)
        rise = gain * FINE if self._heaviest else 0
        self._slope = Slope(0, 0, divisor * self._division, rise)
