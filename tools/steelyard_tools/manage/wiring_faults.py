"""What each state without a signal says about the wiring."""

from steelyard.weighing import state
from steelyard.weighing.state import STATES

_OPEN_BRIDGE = (
    "A wire to the cell is open or swapped (check E+, E-, A+ and A-), or the cell is overloaded."
)

CAUSES = {
    STATES[state.ABSENT]: "The converter does not answer. Check its power, and that its clock and "
    "data wires are on the right pins and not swapped.",
    STATES[state.STUCK]: "The converter's data line is stuck. Look for a short to ground, a wrong "
    "pin, or a converter without power.",
    STATES[state.SLIPPED]: "The converter misses clock pulses. Shorten its wires, and check the "
    "ground between it and the board.",
    STATES[state.CLIPPED_HIGH]: "The signal is at the top of the converter's range. "
    + _OPEN_BRIDGE,
    STATES[state.CLIPPED_LOW]: "The signal is at the bottom of the converter's range. "
    + _OPEN_BRIDGE,
}


def cause(state_name: str) -> str:
    return CAUSES.get(state_name, f"There is no signal: {state_name}.")
