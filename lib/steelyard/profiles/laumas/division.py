"""The maker's codes for the division."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument

_STEPS = (1, 2, 5, 10, 20, 50, 100)


def step_index(it: "Instrument") -> int:
    """0 for a step of 1 in the last digit, up to 6 for one of 100 or more."""
    return _STEPS.index(min(100, it.settings["scale.division"]))


def division_code(it: "Instrument") -> int:
    """A master takes the decimals from it. So they are right, even if the step has no code."""
    decimals = it.scale.decimals
    return 6 + 3 * decimals - (min(2, step_index(it)) if decimals else step_index(it))
