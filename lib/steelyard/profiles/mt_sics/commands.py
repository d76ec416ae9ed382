"""The commands that are answered at once, each with its reply."""

from binascii import hexlify

from steelyard import __version__, refusal
from steelyard.instrument.zeroing import zero_and_clear_tare
from steelyard.refusal import TARE, Refused
from steelyard.settings.schema import APPLICATION
from steelyard.settings.text import decimal, scaled
from steelyard.settings.units import NANOGRAMS, digit_mass, rounded
from steelyard.weighing import state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.weighing.reading import Reading

_LEVEL_0 = ("I0", "I1", "I2", "I3", "I4", "I5", "S", "SI", "SIR", "Z", "ZI", "@")
LEVELS = _LEVEL_0 + ("D", "DW", "K", "SR", "T", "TA", "TAC", "TI")

TAKEN_KEYS = "taken keys"
"""A note. While it is a list, the panel puts its key presses there and does not act on them."""
_KEYS_LOCKED = "panel.keys_locked"
_STATUSES = {
    refusal.BAD_VALUE: "L",
    refusal.OVERLOAD: "+",
    refusal.CLIPPED_HIGH: "+",
    refusal.CLIPPED_LOW: "-",
    refusal.NEGATIVE_GROSS: "-",
}


def trouble(reading: "Reading") -> str:
    """The status that stands in for a weight that cannot be given, if any."""
    if reading.overload or reading.state == state.CLIPPED_HIGH:
        return "+"
    if reading.underload or reading.state == state.CLIPPED_LOW:
        return "-"
    return "" if reading.valid else "I"


def digits(it: "Instrument", argument: str) -> int:
    """A weight such as `100.00 g`, from 0 to the capacity, in the display's digits."""
    try:
        number, unit = argument.split()
        fine = scaled(number, 10**18) * (10**6 if unit == "mg" else NANOGRAMS[unit])
    except (ValueError, KeyError):
        fine = -1
    value = rounded(fine, 10**18 * digit_mass(it.settings))
    if fine < 0 or value > it.settings["scale.capacity"]:
        raise Refused(refusal.BAD_VALUE)
    return value


def obey(it: "Instrument", name: str, argument: str) -> str:
    try:
        reply = _COMMANDS[name](it, argument)
    except Refused as refused:
        reply = _STATUSES.get(refused.reason, "I")
        if refused.reason == refusal.OUTSIDE_ZERO_RANGE:
            reply = "-" if it.reading.gross < 0 else "+"
    return ("I4" if name == "@" else name) + " " + reply


def _list_commands(it: "Instrument", argument: str) -> str:
    rows = [f'{int(name not in _LEVEL_0)} "{name}"' for name in LEVELS]
    return "\r\nI0 ".join(["B " + row for row in rows[:-1]] + ["A " + rows[-1]])


def _describe(it: "Instrument", argument: str) -> str:
    capacity = decimal(it.settings["scale.capacity"], it.scale.decimals)
    return f'A "Steelyard {capacity} {it.scale.unit}"'


def _serial_number(it: "Instrument", argument: str) -> str:
    return f'A "{hexlify(it.board.unique_id).decode().upper()}"'


def _reset(it: "Instrument", argument: str) -> str:
    """What the locks forbid is left as it is."""
    it.display_text = ""
    it.notes[TAKEN_KEYS] = None
    if it.notes.pop("mt-sics.keys", False):
        it.settings.try_out({_KEYS_LOCKED: it.settings.stored(_KEYS_LOCKED)})
    if it.locks.allows_remote(TARE):
        it.scale.clear_tare()
    return _serial_number(it, argument)


def _motion(it: "Instrument") -> str:
    return "S" if it.reading.stable else "D"


def _zero(it: "Instrument", status: str) -> str:
    zero_and_clear_tare(it, it.scale, at_once=True)
    return status


def _with_tare(it: "Instrument", status: str) -> str:
    value = decimal(it.reading.tare if it.reading.net_mode else 0, it.scale.decimals)
    return f"{status} {value:>10} {it.scale.unit}"


def _tare(it: "Instrument", argument: str) -> str:
    it.locks.require_remote(TARE)
    it.scale.tare(at_once=True, in_net=True)
    return _with_tare(it, _motion(it))


def _preset_tare(it: "Instrument", argument: str) -> str:
    if argument:
        value = digits(it, argument)
        it.locks.require_remote(TARE)
        it.scale.key_in_tare(value)
    return _with_tare(it, "A")


def _clear_tare(it: "Instrument", argument: str) -> str:
    it.locks.require_remote(TARE)
    it.scale.clear_tare()
    return "A"


def _show(it: "Instrument", argument: str) -> str:
    text = argument[1:-1]
    if len(argument) < 2 or argument[0] + argument[-1] != '""' or '"' in text.replace('\\"', ""):
        raise Refused(refusal.BAD_VALUE)
    it.locks.require_remote(APPLICATION)
    it.display_text = text.replace('\\"', '"') or " "
    return "A"


def _show_weight(it: "Instrument", argument: str) -> str:
    it.display_text = ""
    return "A"


def _control_keys(it: "Instrument", argument: str) -> str:
    if argument not in ("1", "2", "3"):
        raise Refused(refusal.BAD_VALUE)
    it.locks.require_remote(APPLICATION)
    it.settings.try_out({_KEYS_LOCKED: argument == "2"})
    it.notes["mt-sics.keys"] = True
    it.notes[TAKEN_KEYS] = [] if argument == "3" else None
    return "A"


# Z and T come here once the weight is stable.
_COMMANDS: "dict[str, Callable[[Instrument, str], str]]" = {
    "@": _reset,
    "I0": _list_commands,
    "I1": lambda it, _: 'A "01" "2.30" "2.20" "" ""',
    "I2": _describe,
    "I3": lambda it, _: f'A "{__version__}"',
    "I4": _serial_number,
    "I5": lambda it, _: f'A "Steelyard {__version__}"',
    "Z": lambda it, _: _zero(it, "A"),
    "ZI": lambda it, _: _zero(it, _motion(it)),
    "D": _show,
    "DW": _show_weight,
    "K": _control_keys,
    "T": _tare,
    "TA": _preset_tare,
    "TAC": _clear_tare,
    "TI": _tare,
}
