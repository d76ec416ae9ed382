"""Registers 300-7999: inputs, outputs and comparators."""

from steelyard.profiles.registers import LONG, Block, Register
from steelyard.profiles.writable import ON_OFF, Setting, require_range
from steelyard.settings.schema import APPLICATION
from steelyard.settings.schema.control import (
    CONDITIONS,
    INPUT_FUNCTIONS,
    MODES,
    OUTPUT_FUNCTIONS,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.profiles.instrument import Instrument
    from steelyard.settings.draft import Draft


def _read_mode(it: "Instrument", n: int) -> int:
    mode = MODES.index(it.settings[f"comparator{n}.mode"])
    return mode + 6 if mode and it.settings[f"comparator{n}.source"] == "flow" else mode


def _write_mode(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, 12)
    source = f"comparator{n}.source"
    draft[f"comparator{n}.mode"] = MODES[value - 6 if value > 6 else value]
    if value > 6:
        draft[source] = "flow"
    elif draft[source] == "flow":
        draft[source] = "weight"


_SELECT = {
    #: Refused: Select Mode 1, PLC programming, whose language is not documented. 0 is accepted.
    300: Register(LONG, lambda it, n: 0, lambda it, d, n, v: require_range(v, 0, 0), APPLICATION),
}

_INPUT = {
    #: Input # function.
    302: Setting(LONG, "input#.function", INPUT_FUNCTIONS[:9]),
    #: Input # mode.
    304: Setting(LONG, "input#.inverted", ON_OFF),
    #: Input # delay.
    306: Setting(LONG, "input#.debounce_ms"),
}

_OUTPUT = {
    #: Output # function.
    332: Setting(LONG, "output#.function", OUTPUT_FUNCTIONS[:15]),
    #: Output # mode.
    334: Setting(LONG, "output#.inverted", ON_OFF),
}

_COMPARATOR = {
    #: Comparator # mode. `comparator#.mode` and `.source`: 0 off; 1-6 weight at most, equal, not
    #: equal, at least, between, outside; 7-12 the same on flow.
    500: Register(LONG, _read_mode, _write_mode, APPLICATION),
    #: CompValue 1.
    502: Setting(LONG, "comparator#.value1"),
    #: CompValue 2.
    504: Setting(LONG, "comparator#.value2"),
    #: ON COND.
    506: Setting(LONG, "comparator#.on_when", CONDITIONS),
    #: TRUE JudgeT.
    508: Setting(LONG, "comparator#.on_delay_ms"),
    #: OFF COND.
    510: Setting(LONG, "comparator#.off_when", CONDITIONS),
    #: FALSE HoldT.
    512: Setting(LONG, "comparator#.off_delay_ms"),
}

BLOCKS = (
    Block(300, 301, _SELECT),
    Block(302, 331, _INPUT, stride=6, n=1),
    Block(332, 367, _OUTPUT, stride=4, n=1),
    Block(368, 499, {}),
    Block(500, 659, _COMPARATOR, stride=20, n=1),
    Block(660, 7999, {}),
)
