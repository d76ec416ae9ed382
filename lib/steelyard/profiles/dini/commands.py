"""Registers 230-237: a command, its three parameters, and how it ended."""

from steelyard import refusal
from steelyard.portable import const
from steelyard.profiles.dini import alibi, setpoints, setup, terminals
from steelyard.profiles.dini.live import COMMAND_STATUS, FIRST_ROWS, PORT
from steelyard.refusal import TARE, ZERO, Refused
from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.registers.writable import require_range
from steelyard.settings.schema import APPLICATION, COMMUNICATION, MAINTENANCE
from steelyard.settings.schema.ports import BAUDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

    Run = Callable[[Instrument, list[int]], None]

_BAD_DATA = const(2)
_NOT_ALLOWED = const(3)
_NO_SUCH_COMMAND = const(4)
_DATA_REASONS = (
    refusal.BAD_VALUE,
    refusal.UNKNOWN_SETTING,
    refusal.POINT_IS_ZERO,
    refusal.POINT_TOO_HEAVY,
)
_ACQUIRE = const(37)
_COMMAND = "dini.command"
_LAST_OBEYED = "dini.obeyed"


def _zero(it: "Instrument", parameters: "list[int]") -> None:
    it.locks.require_remote(ZERO)
    it.scale.zero(parameters[1] == 1, True)


def _tare(it: "Instrument", parameters: "list[int]") -> None:
    it.locks.require_remote(TARE)
    it.scale.tare(parameters[1] == 1, True)
    if not (it.scale.waiting or it.reading.tare):
        it.scale.clear_tare()


def _manual_tare(it: "Instrument", parameters: "list[int]") -> None:
    it.locks.require_remote(TARE)
    require_range(parameters[0], 0, it.settings["scale.capacity"])
    if parameters[0]:
        it.scale.key_in_tare(parameters[0])
    else:
        it.scale.clear_tare()


def _setpoint(n: int) -> "Run":
    return lambda it, p: setpoints.try_pair(it, n, p[0], p[1])


def _restart(it: "Instrument", parameters: "list[int]") -> None:
    """What a power cut would lose is lost, but the ports stay up."""
    it.locks.require_remote(MAINTENANCE)
    settings = it.settings
    settings.save()
    tried = [key for key in settings.changed("") if settings[key] != settings.stored(key)]
    settings.try_out({key: settings.stored(key) for key in tried})
    setup.forget(it)
    it.control.outputs.disable(0)
    it.control.outputs.set_remote(0)
    it.control.analog.set_remote(0)
    it.locks.close()
    it.scale.power_on()


def _enable_keys(it: "Instrument", parameters: "list[int]") -> None:
    require_range(parameters[0], 0, 1)
    changes = {"panel.keys_locked": not parameters[0]}
    it.locks.require_changes(changes)
    it.settings.try_out(changes)


def _disable(it: "Instrument", parameters: "list[int]") -> None:
    analog, mask = parameters[:2]
    require_range(analog, 0, 1)
    require_range(mask, 0, 1 if analog else 15)
    it.locks.require_remote(COMMUNICATION if analog else APPLICATION)
    if analog:
        it.settings.try_out({"analog.enabled": not mask and it.settings.stored("analog.enabled")})
        it.control.analog.set_remote(0)
    else:
        it.control.outputs.disable(mask)


def _set_address(it: "Instrument", parameters: "list[int]") -> None:
    it.locks.require_remote(COMMUNICATION)
    from steelyard.profiles.dini.identity import serial_number

    if parameters[0] != serial_number(it):
        raise Refused(refusal.BAD_VALUE, "that is another instrument's serial number")
    require_range(parameters[1], 0, 31)
    changes = {it.notes[PORT] + ".address": parameters[1] & 15}
    if parameters[1] >> 4:
        it.settings.update(changes, urgent=True)
    else:
        it.settings.try_out(changes)


def _set_baud(it: "Instrument", parameters: "list[int]") -> None:
    it.locks.require_remote(COMMUNICATION)
    require_range(parameters[0], 0, 7)
    it.settings.try_out({it.notes[PORT] + ".baud": BAUDS[parameters[0]]})


_COMMANDS: "dict[int, Run]" = {
    1: _zero,
    2: _tare,
    3: _manual_tare,
    10: _setpoint(1),
    11: _setpoint(2),
    12: _setpoint(3),
    13: _setpoint(4),
    25: terminals.drive,
    28: setup.save_setup,
    30: alibi.recall,
    31: alibi.store,
    34: _restart,
    35: setup.cancel,
    36: setup.write_and_save,
    _ACQUIRE: setup.acquire,
    38: setup.cancel_calibration,
    39: setup.calibrate_zero,
    40: _enable_keys,
    55: _disable,
    60: _set_address,
    65: _set_baud,
    66: setup.calibrate_in_theory,
}


def obey(it: "Instrument") -> None:
    """A command that is written again is ignored, so that a PLC may write it in every cycle.

    The manual's own calibration, though, goes from one point to the next with no 0 between.
    """
    notes = it.notes
    code = notes[_COMMAND]
    parameters = [_read_parameter(it, n) for n in (1, 2, 3)]
    identity = (code, parameters[0] if code == _ACQUIRE else 0)
    repeated = identity == notes.get(_LAST_OBEYED)
    notes[_LAST_OBEYED] = identity
    if repeated or not code:
        return
    result = _NOT_ALLOWED
    try:
        if code in _COMMANDS:
            _COMMANDS[code](it, parameters)
        result = 0 if code in _COMMANDS else _NO_SUCH_COMMAND
    except Refused as refused:
        if refused.reason in _DATA_REASONS:
            result = _BAD_DATA
    finally:
        count = notes.get(COMMAND_STATUS, 0) + 1
        notes[COMMAND_STATUS] = (code & 0xFF) << 8 | result << 4 | count & 15


def _write_command(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    draft.notes[_COMMAND] = value


def _read_parameter(it: "Instrument", n: int) -> int:
    return int(it.notes.get(f"dini.parameter{n}", 0))


def _write_parameter(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    draft.notes[f"dini.parameter{n}"] = value


_ROWS = {
    230: FIRST_ROWS[5],
    #: [Command](#commands). It can also be written at 0.
    231: Register(WORD, lambda it, n: it.notes.get(_COMMAND, 0), _write_command),
}

_PARAMETER = {
    #: Parameter #. They can also be written at 1, 3 and 5.
    232: Register(LONG, _read_parameter, _write_parameter),
}

BLOCKS = (Block(230, 231, _ROWS), Block(232, 237, _PARAMETER, stride=2, n=1))
