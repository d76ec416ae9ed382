"""Exact conversions between displayed digits and mass. They allocate: not for the sample path."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from steelyard.settings.kinds import Value

    class Values(Protocol):
        """Settings, or a draft of changes to them."""

        def __getitem__(self, key: str) -> Value: ...


# Nanograms are the largest decimal unit in which 0.0001 lb is a whole number.
NANOGRAMS = {"t": 10**15, "kg": 10**12, "g": 10**9, "lb": 453592370000}


def rounded(numerator: int, denominator: int) -> int:
    """The nearest whole number to the quotient."""
    return (2 * numerator + denominator) // (2 * denominator)


def digit_mass(settings: "Values") -> int:
    """Nanograms in one step of the last displayed digit."""
    return NANOGRAMS[settings["scale.unit"]] // int(10 ** settings["scale.decimals"])


def division_mass(settings: "Values") -> int:
    return digit_mass(settings) * int(settings["scale.division"])
