"""The types a setting can have. Values are what JSON can hold, and never floats."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MAX_POINTS = 8


def _whole(value: object) -> bool:
    return type(value) is int


class Kind:
    def __init__(self, group: str, default: "Any") -> None:
        self.group = group
        self.default = default

    def allows(self, value: "Any") -> bool:
        raise NotImplementedError


class Flag(Kind):
    def allows(self, value: "Any") -> bool:
        return type(value) is bool


class Choice(Kind):
    def __init__(self, group: str, default: "Any", choices: "tuple[Any, ...]") -> None:
        super().__init__(group, default)
        self.choices = choices

    def allows(self, value: "Any") -> bool:
        return type(value) is type(self.default) and value in self.choices


class Number(Kind):
    """A whole number. With `places` it is written as a decimal: 20000 with 4 places is 2.0000."""

    places = 0

    def __init__(
        self, group: str, default: "int | None", low: int, high: int, places: int = 0
    ) -> None:
        super().__init__(group, default)
        self.low = low
        self.high = high
        if places:
            self.places = places

    def allows(self, value: "Any") -> bool:
        if value is None:
            return self.default is None
        return _whole(value) and self.low <= value <= self.high


class Digits(Number):
    """A weight as the display shows it, without the decimal point: 2.500 kg is 2500."""


class Mass(Number):
    """A weight in nanograms, which stays the same weight when unit or decimals change."""


class Numbers(Kind):
    """A list of whole numbers that the firmware keeps for itself."""

    def allows(self, value: "Any") -> bool:
        return type(value) is list and len(value) <= 8 and all(_whole(item) for item in value)


class Points(Kind):
    """Calibration points, each [signal above zero in pV/V, nanograms].

    Together with the zero they must lie on a strictly rising or strictly falling curve.
    """

    def allows(self, value: "Any") -> bool:
        if type(value) is not list or len(value) > MAX_POINTS:
            return False
        for point in value:
            if type(point) is not list or len(point) != 2 or not all(_whole(n) for n in point):
                return False
        nodes = sorted(value + [[0, 0]])
        areas = [(b[0] - a[0]) * (b[1] - a[1]) for a, b in zip(nodes, nodes[1:])]
        return all(area > 0 for area in areas) or all(area < 0 for area in areas)
