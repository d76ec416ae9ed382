"""Registers 0-17: identity, the command register, status, weights and contacts."""

from steelyard import RELEASED, __version__
from steelyard.portable import const
from steelyard.profiles.laumas import readings
from steelyard.profiles.laumas.division import division_code
from steelyard.profiles.laumas.readings import NO_WEIGHT, OUTPUTS
from steelyard.registers.rows import LONG, WORD, Block, Register

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

COMMAND = "laumas.command"  # the note that holds the last one

_VERSION = int("".join(("0" + part)[-2:] for part in __version__.split(".")))
_MASS_UNITS = ("kg", "g", "t", "lb")
_MULTIPLYING = {"N": 4, "bar": 6, "atm": 7, "Nm": 9, "kgm": 10}
_LITRES = const(5)
PIECES = const(8)
_OTHER = const(11)


def _serial(it: "Instrument", n: int) -> int:
    serial = 0
    for byte in it.board.unique_id:
        serial = (serial & 0xFF) << 8 | byte
    return serial


def _give_command(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    if value and value != it.notes.get(COMMAND):
        it.notes[COMMAND] = 0  # so that after a refusal, any command counts as new
        from steelyard.profiles.laumas.commands import obey

        obey(it, draft, value)
    draft.notes[COMMAND] = value


def unit_code(it: "Instrument") -> int:
    """A master works out from it whether to multiply or divide, so that is always right."""
    settings = it.settings
    if not settings["unit2.custom"]:
        return _MASS_UNITS.index(it.scale.unit)
    if settings["unit2.divides"]:
        return PIECES if settings["laumas.unit"] == "pieces" else _LITRES
    return _MULTIPLYING.get(settings["laumas.unit"], _OTHER)


def _coefficient(it: "Instrument", n: int) -> int:
    return (int(it.settings["unit2.factor"]) + 5) // 10 if it.settings["unit2.custom"] else 10_000


def _set_outputs(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    outputs = it.control.outputs
    active = (value ^ outputs.inverted) & OUTPUTS & outputs.remote_controlled
    if active:
        it.scale.require_weight()
    draft.then(lambda: outputs.set_remote(active | outputs.remote & ~OUTPUTS))


_ROWS = {
    #: Firmware version: Steelyard's, where 10203 would be 1.2.3.
    0: Register(WORD, lambda it, n: _VERSION),
    #: Refused: the instrument type, whose codes are not documented. Reads 0.
    1: Register(WORD, lambda it, n: 0),
    #: Year of manufacture: that of the release.
    2: Register(WORD, lambda it, n: RELEASED[0]),
    #: Serial number: the last two bytes of the board's unique identifier.
    3: Register(WORD, _serial),
    #: Refused: the program type, whose codes are not documented. Reads 0.
    4: Register(WORD, lambda it, n: 0),
    #: [Command](#commands). Reads the last one accepted, or 0 after a refusal.
    5: Register(WORD, lambda it, n: it.notes.get(COMMAND, 0), _give_command),
    #: Status. Bits: 0 cell error, or no calibration; 1 converter fault; 2 more than 9 d over the
    #: capacity; 3 over 110 % of it; 4 and 5 gross and net beyond six digits; 7, 8 and 9 gross, net
    #: and peak negative; 10 net mode; 11 stable; 12 centre of zero.
    6: Register(WORD, readings.status),
    #: Gross weight, without its sign.
    7: Register(LONG, readings.gross),
    #: Net weight, without its sign.
    9: Register(LONG, readings.net),
    #: Peak gross weight, without its sign.
    11: Register(LONG, lambda it, n: abs(it.reading.peak) if it.reading.valid else NO_WEIGHT),
    #: High byte, the unit: 0-3 kg, g, t, lb, or 4-11 [with a coefficient](#coefficient). Low byte,
    #: the division: 0-18 for 100, 50, 20 ... 0.0001.
    13: Register(WORD, lambda it, n: unit_code(it) << 8 | division_code(it)),
    #: [Coefficient](#coefficient), four decimals.
    14: Register(LONG, _coefficient),
    #: The active inputs; bits 0-2 are inputs 1-3.
    16: Register(WORD, readings.active_inputs),
    #: The closed outputs; bits 0-4 are outputs 1-5. A write sets those whose function is `remote`,
    #: and leaves the others.
    17: Register(WORD, readings.closed_outputs, _set_outputs),
}

LIVE = Block(0, 17, _ROWS)
