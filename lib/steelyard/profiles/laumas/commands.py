"""The numbered commands of register 40006. The ASCII protocol gives the same ones by name."""

from steelyard import refusal
from steelyard.portable import const
from steelyard.profiles.laumas import EXCHANGE, NO_EXCHANGE, PRESET, SAMPLE, setpoints
from steelyard.refusal import TARE, ZERO, Refused
from steelyard.settings.schema import APPLICATION, BASIC, CALIBRATION
from steelyard.weighing.scale import MAX_SHOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

    Action = Callable[[Instrument, Draft], None]

NET = const(7)
SET_ZERO = const(8)
GROSS = const(9)
LOCK_KEYS = const(21)
UNLOCK = const(22)
LOCK_ALL = const(23)
SAVE = const(99)
CALIBRATE_ZERO = const(100)
FIRST_POINT = const(101)
_FIRST_PRESET = const(132)
_LAST_PRESET = const(149)


def _locking(keys: bool, display: bool) -> "Action":
    locks = {"panel.keys_locked": keys, "panel.display_locked": display}
    return lambda it, draft: draft.volatile.update(locks)


def _calibrate_zero(it: "Instrument", draft: "Draft") -> None:
    if it.reading.net_mode:
        raise Refused(refusal.NET_MODE)
    from steelyard.weighing.calibration import capture_zero

    capture_zero(it.scale, draft)


def _capture(it: "Instrument", draft: "Draft", number: int) -> None:
    from steelyard.weighing.calibration import capture_point

    capture_point(it.scale, draft, number, draft.notes.get(SAMPLE, 0))
    draft.notes[SAMPLE] = 0


def _add_point(it: "Instrument", draft: "Draft") -> None:
    taken = 0 if draft["calibration.theoretical"] else len(draft["calibration.points"])
    _capture(it, draft, taken + 1)


def _cancel_calibration(it: "Instrument", draft: "Draft") -> None:
    draft["calibration.points"] = []
    draft["calibration.theoretical"] = True


def _exchange_preset(it: "Instrument", draft: "Draft", command: int) -> None:
    """Even commands read one of the nine preset tares, and odd ones write it."""
    key = f"preset{(command - _FIRST_PRESET) // 2 + 1}.tare"
    words = draft.notes.get(EXCHANGE, NO_EXCHANGE)
    if command & 1:
        it.locks.require_remote(BASIC)
        tare = words[0] << 16 | words[1]
        from steelyard.registers.writable import require_range

        require_range(tare, 0, MAX_SHOWN)
        draft[key] = tare
    else:
        draft.notes[EXCHANGE] = divmod(draft[key], 0x10000) + words[2:]


# Each one's lock, and what it does.
_COMMANDS: "dict[int, tuple[str, Action]]" = {
    NET: (TARE, lambda it, draft: it.scale.tare(at_once=True, in_net=True)),
    SET_ZERO: (ZERO, lambda it, draft: it.scale.zero(at_once=True, in_net=True)),
    GROSS: (TARE, lambda it, draft: it.scale.clear_tare()),
    LOCK_KEYS: (APPLICATION, _locking(True, False)),
    UNLOCK: (APPLICATION, _locking(False, False)),
    LOCK_ALL: (APPLICATION, _locking(True, True)),
    SAVE: (APPLICATION, lambda it, draft: setpoints.save(it, draft)),
    CALIBRATE_ZERO: (CALIBRATION, _calibrate_zero),
    FIRST_POINT: (CALIBRATION, lambda it, draft: _capture(it, draft, 1)),
    104: (CALIBRATION, _cancel_calibration),
    106: (CALIBRATION, _add_point),
    130: (TARE, lambda it, draft: it.scale.key_in_tare(draft.notes.get(PRESET, 0))),
}


def obey(it: "Instrument", draft: "Draft", command: int) -> None:
    """Act, or add to the draft. Steelyard's own registers tell why one was refused."""
    if _FIRST_PRESET <= command <= _LAST_PRESET:
        _exchange_preset(it, draft, command)
        return
    if 201 <= command <= 209 or command in (250, 1114) or 2000 <= command <= 2999:
        from steelyard.instrument.applications import running

        running(it, "batching")  # or its code is loaded for nothing
        from steelyard.profiles.laumas import batching

        batching.obey(it, draft, command)
        return
    if command not in _COMMANDS:
        raise Refused(refusal.BAD_VALUE, f"there is no command {command}")
    group, action = _COMMANDS[command]
    try:
        it.locks.require_remote(group)
        action(it, draft)
    except Refused as refused:
        _report(it, command, group, refused.reason)
        raise
    _report(it, command, group, 0)


def _report(it: "Instrument", command: int, group: str, reason: int) -> None:
    if group == CALIBRATION:
        zeroing = command == CALIBRATE_ZERO
        step = refusal.ZERO_CALIBRATION if zeroing else refusal.OTHER_CALIBRATION
        it.scale.calibration_outcome.report(step, reason)
    elif group in (ZERO, TARE):
        it.scale.outcome.report(group, reason)
