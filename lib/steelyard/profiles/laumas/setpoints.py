"""The five setpoints, which are comparators 1 to 5, as Modbus and ASCII both program them."""

from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.registers.writable import require_range
from steelyard.settings.schema import APPLICATION
from steelyard.settings.schema.setpoints import CLASSES, setpoint_key
from steelyard.weighing.scale import MAX_SHOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

_PROGRAMMED = "laumas.class"
_AS_SHIPPED = {"mode": "at-least", "source": "gross", "sign": "magnitude", "skip_zero": True}


def programmed_class(it: "Instrument") -> int:
    """Until a master chooses one, it is the class in use."""
    return int(it.notes.get(_PROGRAMMED) or it.settings["setpoints.class"])


def choose_class(draft: "Draft", number: int) -> None:
    require_range(number, 1, CLASSES)
    draft.notes[_PROGRAMMED] = number


def read(it: "Instrument", n: int) -> int:
    return abs(int(it.settings[setpoint_key(n, programmed_class(it))]))


def write(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    """Until the power goes. A comparator or an output that has no job yet takes the maker's."""
    require_range(value, 0, MAX_SHOWN)
    draft.volatile[setpoint_key(n, programmed_class(it))] = value
    if not value:
        return
    if draft[f"comparator{n}.mode"] == "off":
        for name, shipped in _AS_SHIPPED.items():
            key = f"comparator{n}.{name}"
            if name == "mode" or not it.settings.changed(key):
                draft.volatile[key] = shipped
    # Under an application, an output with no function may well be a feed.
    if draft[f"output{n}.function"] == draft["application.kind"] == "none":
        draft.volatile[f"output{n}.function"] = f"comparator{n}"


def save(it: "Instrument", draft: "Draft") -> None:
    """The class being programmed is in flash before the master has its reply."""
    keys = []
    for n in range(1, 6):
        keys += [setpoint_key(n, programmed_class(it)), f"output{n}.function"]
        keys += [f"comparator{n}.{name}" for name in _AS_SHIPPED]
    it.settings.update({key: it.settings[key] for key in keys}, urgent=True)


_SETPOINT = {
    #: [Setpoint](#setpoints) # of the class being programmed, 0 to 999999. Command 99 saves it.
    18: Register(LONG, read, write, APPLICATION),
}

_CLASSES = {
    #: The class of setpoints in use, `setpoints.class`.
    36: Register(WORD, lambda it, n: it.settings["setpoints.class"]),
    #: The class being programmed, 1 to 12. Until it is written, that is the class in use.
    37: Register(
        WORD,
        lambda it, n: programmed_class(it),
        lambda it, draft, n, value: choose_class(draft, value),
        APPLICATION,
    ),
}

BLOCKS = (
    Block(18, 27, _SETPOINT, stride=2, n=1),
    Block(28, 37, _CLASSES),
)
