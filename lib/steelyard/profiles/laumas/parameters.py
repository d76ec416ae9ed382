"""Registers 38-73: hysteresis, the analog output, and the values that commands use."""

from steelyard.portable import const
from steelyard.profiles.laumas import EXCHANGE, NO_EXCHANGE, PRESET, SAMPLE
from steelyard.profiles.laumas.live import PIECES, unit_code
from steelyard.profiles.laumas.readings import NO_WEIGHT
from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.registers.writable import Setting, require_range
from steelyard.settings.schema import COMMUNICATION
from steelyard.weighing.scale import MAX_SHOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

_PRINTING = const(26)
_STATE = "laumas.state"  # the note that holds a function, so that a read need not import it


def _noted(note: str, lowest: int) -> Register:
    """A weight that waits in memory for its command."""

    def write(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        require_range(value, lowest, MAX_SHOWN)
        draft.notes[note] = value

    return Register(LONG, lambda it, n: it.notes.get(note, 0), write)


def _write_exchange(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    words = draft.notes.get(EXCHANGE, NO_EXCHANGE)
    draft.notes[EXCHANGE] = words[: n - 1] + (value,) + words[n:]


def instrument_status(it: "Instrument", n: int) -> int:
    host = it.applications
    state = 0
    if host and host.running and host.kind == "batching":
        if _STATE not in it.notes:
            from steelyard.profiles.laumas import batching

            it.notes[_STATE] = batching.state
        state = it.notes[_STATE](host.running)
    return state or it.control.printing * _PRINTING


def _pieces(it: "Instrument", n: int) -> int:
    if unit_code(it) != PIECES:
        return 0
    if not it.reading.valid:
        return NO_WEIGHT
    unit = it.scale.second_unit()
    count = unit.of(max(0, it.reading.net))
    return count if count > MAX_SHOWN else count // int(10**unit.decimals)


def _read_full_weight(it: "Instrument", n: int) -> int:
    weight = it.settings["analog.full_weight"]
    return int(it.settings["scale.capacity"] if weight is None else weight)


def _write_full_weight(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    draft["analog.full_weight"] = value


_HYSTERESIS = {
    #: Hysteresis #.
    38: Setting(LONG, "comparator#.hysteresis"),
}

_STATUS = {
    #: Instrument status: a [state of batching](#states), or else 26 while printing, or else 0.
    49: Register(WORD, instrument_status),
}

_EXCHANGE = {
    #: Exchange register #. Commands 132-149 use the first two, and [batching](#batching) all.
    50: Register(WORD, lambda it, n: it.notes.get(EXCHANGE, NO_EXCHANGE)[n - 1], _write_exchange),
}

_WEIGHTS = {
    #: The total of the stored weighings.
    60: Register(LONG, lambda it, n: it.totals.weight),
    #: Whole pieces in the net weight, if the [unit](#coefficient) is pieces; otherwise 0.
    62: Register(LONG, _pieces),
    #: The sample weight for commands 101 and 106, -999999 to 999999. They set it to 0.
    64: _noted(SAMPLE, -MAX_SHOWN),
    #: The weight at the analog output's zero.
    66: Setting(LONG, "analog.zero_weight"),
    #: The weight at its full scale. `analog.full_weight`: -999999 to 999999.
    68: Register(LONG, _read_full_weight, _write_full_weight, COMMUNICATION),
    #: The preset tare for command 130, 0 to 999999.
    72: _noted(PRESET, 0),
}

BLOCKS = (
    Block(38, 47, _HYSTERESIS, stride=2, n=1),
    Block(48, 49, _STATUS),
    Block(50, 59, _EXCHANGE, stride=1, n=1),
    Block(60, 73, _WEIGHTS),
)
