"""Registers 300-7999: I/O and comparators."""

from steelyard.refusal import WRONG_MODE, Refused
from steelyard.registers.rows import LONG, Block, Register
from steelyard.registers.writable import ON_OFF, Setting, require_range
from steelyard.settings.schema import APPLICATION
from steelyard.settings.schema.control import CONDITIONS, INPUT_FUNCTIONS, MODES, OUTPUT_FUNCTIONS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft
    from steelyard.settings.units import Values


def _is_plc(values: "Values") -> bool:
    """Whether only workflows use the I/O."""
    return values["application.kind"] == "workflows" and bool(values["workflow.exclusive"])


def _read_select(it: "Instrument", n: int) -> int:
    return int(it.settings["application.kind"] == "workflows")


def _write_select(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, 1)
    if value or draft["application.kind"] == "workflows":
        draft["application.kind"] = "workflows" if value else "none"
        draft["workflow.exclusive"] = bool(value)


def _takes_write(draft: "Draft", value: int) -> bool:
    """In PLC mode the 0 that it reads is let pass, so that a master can write a block back."""
    if not _is_plc(draft):
        return True
    if value:
        raise Refused(WRONG_MODE, "this is read-only in PLC mode")
    return False


class _NotInPlc(Setting):
    """In PLC mode it reads 0 and cannot be changed. The setting keeps its value."""

    def read(self, instrument: "Instrument", n: int) -> int:
        return 0 if _is_plc(instrument.settings) else Setting.read(self, instrument, n)

    def write(self, instrument: "Instrument", draft: "Draft", n: int, value: int) -> None:
        if _takes_write(draft, value):
            Setting.write(self, instrument, draft, n, value)


def _read_mode(it: "Instrument", n: int) -> int:
    if _is_plc(it.settings):
        return 0
    mode = MODES.index(it.settings[f"comparator{n}.mode"])
    return mode + 6 if mode and it.settings[f"comparator{n}.source"] == "flow" else mode


def _write_mode(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, 12)
    if not _takes_write(draft, value):
        return
    source = f"comparator{n}.source"
    draft[f"comparator{n}.mode"] = MODES[value - 6 if value > 6 else value]
    if value > 6:
        draft[source] = "flow"
    elif draft[source] == "flow":
        draft[source] = "weight"


_SELECT = {
    #: Select Mode. 0 comparators; 1 PLC mode, which is [workflows](../workflows.md#from-a-master).
    300: Register(LONG, _read_select, _write_select, APPLICATION),
}

_INPUT = {
    #: Input # function.
    302: _NotInPlc(LONG, "input#.function", INPUT_FUNCTIONS[:9]),
    #: Input # mode.
    304: Setting(LONG, "input#.inverted", ON_OFF),
    #: Input # delay.
    306: _NotInPlc(LONG, "input#.debounce_ms"),
}

_OUTPUT = {
    #: Output # function.
    332: _NotInPlc(LONG, "output#.function", OUTPUT_FUNCTIONS[:15]),
    #: Output # mode.
    334: Setting(LONG, "output#.inverted", ON_OFF),
}

_COMPARATOR = {
    #: Comparator # mode. `comparator#.mode` and `.source`: 0 off; 1-6 weight at most, equal, not
    #: equal, at least, between, outside; 7-12 the same on flow.
    500: Register(LONG, _read_mode, _write_mode, APPLICATION),
    #: CompValue 1.
    502: _NotInPlc(LONG, "comparator#.value1"),
    #: CompValue 2.
    504: _NotInPlc(LONG, "comparator#.value2"),
    #: ON COND.
    506: _NotInPlc(LONG, "comparator#.on_when", CONDITIONS),
    #: TRUE JudgeT.
    508: _NotInPlc(LONG, "comparator#.on_delay_ms"),
    #: OFF COND.
    510: _NotInPlc(LONG, "comparator#.off_when", CONDITIONS),
    #: FALSE HoldT.
    512: _NotInPlc(LONG, "comparator#.off_delay_ms"),
}

BLOCKS = (
    Block(300, 301, _SELECT),
    Block(302, 331, _INPUT, stride=6, n=1),
    Block(332, 367, _OUTPUT, stride=4, n=1),
    Block(368, 499, {}),
    Block(500, 659, _COMPARATOR, stride=20, n=1),
    Block(660, 7999, {}),
)
