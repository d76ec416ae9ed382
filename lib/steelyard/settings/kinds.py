"""The types a setting can have. Values are what JSON can hold, and never floats."""

from steelyard.portable import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    Value: TypeAlias = Any  # type: ignore[explicit-any]
    """What JSON can hold. A setting's key decides which type it is."""

MAX_POINTS = const(8)


def _whole(value: object) -> bool:
    return type(value) is int


def _pairs(value: object) -> bool:
    return type(value) is list and all(
        type(pair) is list and len(pair) == 2 and _whole(pair[0]) and _whole(pair[1])
        for pair in value
    )


class Kind:
    """Subclasses do not call `__init__` here: tables are imported where the stack is deepest."""

    secret = False
    """True if the value is never logged, and never read back on a port."""

    def __init__(self, group: str, default: "Value") -> None:
        self.group = group
        self.default = default

    def arguments(self) -> "list[object]":
        """With which its class makes another like it."""
        return [self.group, self.default]

    def allows(self, value: "Value") -> bool:
        raise NotImplementedError


class Flag(Kind):
    def allows(self, value: "Value") -> bool:
        return type(value) is bool


class Choice(Kind):
    def __init__(self, group: str, default: "Value", choices: "tuple[Value, ...]") -> None:
        self.group = group
        self.default = default
        self.choices = tuple(choices)

    def arguments(self) -> "list[object]":
        return [self.group, self.default, self.choices]

    def allows(self, value: "Value") -> bool:
        return type(value) is type(self.default) and value in self.choices


class Number(Kind):
    """A whole number. With `places` it is written as a decimal: 20000 with 4 places is 2.0000."""

    places = 0

    def __init__(
        self, group: str, default: "int | None", low: int, high: int, places: int = 0
    ) -> None:
        self.group = group
        self.default = default
        self.low = low
        self.high = high
        if places:
            self.places = places

    def arguments(self) -> "list[object]":
        return [self.group, self.default, self.low, self.high, self.places]

    def allows(self, value: "Value") -> bool:
        if value is None:
            return self.default is None
        return _whole(value) and self.low <= value <= self.high


class Digits(Number):
    """A weight as the display shows it, without the decimal point: 2.500 kg is 2500."""


class Mass(Number):
    """A weight in nanograms, which stays the same weight when unit or decimals change."""


class Password(Number):
    """Up to six digits, which no port ever reads back."""

    secret = True


class Text(Kind):
    """Printable ASCII, so that it can never be taken for a printer's or a terminal's command."""

    def __init__(self, group: str, default: str, longest: int) -> None:
        self.group = group
        self.default = default
        self.longest = longest

    def arguments(self) -> "list[object]":
        return [self.group, self.default, self.longest]

    def allows(self, value: "Value") -> bool:
        if type(value) is not str or len(value) > self.longest:
            return False
        return all(" " <= char <= "~" for char in value)


class Passphrase(Text):
    """Nothing, for an open network, or the 8 to 63 characters of WPA."""

    secret = True

    def allows(self, value: "Value") -> bool:
        return super().allows(value) and not 0 < len(value) < 8


class Address(Kind):
    """An IPv4 address. A host name would take a look-up, which blocks."""

    def allows(self, value: "Value") -> bool:
        parts = value.split(".") if type(value) is str else []
        if len(parts) != 4 or not all(part and not part.strip("0123456789") for part in parts):
            return False
        return all(part == str(int(part)) and int(part) < 256 for part in parts)


class Trim(Kind):
    """Five points of an analog output, each [DAC code, uA or mV]."""

    def allows(self, value: "Value") -> bool:
        if not _pairs(value) or len(value) != 5:
            return False
        return all(0 <= code <= 65535 and 0 <= level <= 24000 for code, level in value)


class Numbers(Kind):
    """A list of whole numbers that the firmware keeps for itself."""

    def allows(self, value: "Value") -> bool:
        return type(value) is list and len(value) <= 8 and all(_whole(item) for item in value)


class Points(Kind):
    """Calibration points, each [signal above zero in pV/V, nanograms].

    Together with the zero they must lie on a strictly rising or strictly falling curve.
    """

    def allows(self, value: "Value") -> bool:
        if not _pairs(value) or len(value) > MAX_POINTS:
            return False
        nodes = sorted(value + [[0, 0]])
        areas = [(b[0] - a[0]) * (b[1] - a[1]) for a, b in zip(nodes, nodes[1:])]
        return all(area > 0 for area in areas) or all(area < 0 for area in areas)
