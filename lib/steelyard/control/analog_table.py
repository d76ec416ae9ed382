"""An analog output with a bend in its line, or with levels for underload and overload."""

from steelyard.portable import resident
from steelyard.weighing.fixed import Slope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.units import Values
    from steelyard.weighing.reading import Reading


class Table:
    def __init__(
        self,
        settings: "Values",
        zero: "tuple[int, int]",
        full: "tuple[int, int]",
        lowest: int,
        highest: int,
    ) -> None:
        """`zero` and `full` are each a value and its level. A bend outside them is ignored."""
        (x0, y0), (x2, y2) = sorted((zero, full))
        x1, y1 = settings["analog.middle_weight"], settings["analog.middle_level"]
        if x1 is not None and x0 < x1 < x2:
            self._below = Slope(x0, y0, x1, y1)
            self._above = Slope(x1, y1, x2, y2)
        else:
            self._below = self._above = Slope(x0, y0, x2, y2)
        self._lowest = lowest
        self._highest = highest
        self._underload: int | None = settings["analog.underload_level"]
        self._overload: int | None = settings["analog.overload_level"]

    @resident
    def level(self, value: int, reading: "Reading") -> int:
        if reading.overload and self._overload is not None:
            return self._overload
        if reading.underload and self._underload is not None:
            return self._underload
        slope = self._below if value < self._above.start else self._above
        return max(self._lowest, min(self._highest, slope.at(value)))
