"""Keys, by register 212 or K."""

from steelyard.control import outputs
from steelyard.instrument import actions
from steelyard.instrument.zeroing import zero_and_clear_tare
from steelyard.portable import const
from steelyard.profiles.dingsong import processes
from steelyard.profiles.dingsong.display import SURE
from steelyard.refusal import BAD_VALUE, WRONG_MODE, ZERO_CALIBRATION, Refused
from steelyard.settings.draft import Draft
from steelyard.settings.schema import APPLICATION, CALIBRATION, MAINTENANCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument

PANEL = const(128)  # plus the key's number
_OUTPUT_ON = const(256)
_OUTPUT_OFF = const(288)
_MAKERS_OUTPUTS = const(20)
_UP = const(1)
_DOWN = const(2)
_ENTER = const(5)


def clear_totals(it: "Instrument") -> None:
    it.locks.require_remote(APPLICATION)
    it.totals.clear()


def _unavailable(it: "Instrument") -> None:
    raise Refused(WRONG_MODE, "the maker's menus and documents are not available")


def _zero_second(it: "Instrument") -> None:
    from steelyard.registers.cells import second_scale

    zero_and_clear_tare(it, second_scale(it, it.settings)[0])


def _store_and_print(it: "Instrument") -> None:
    """Nothing is stored unless its ticket has room, if there is a printer."""
    if it.control.printers:
        actions.require_printer(it)
    it.totals.add()
    if it.control.printers:
        actions.press_key(it, "print")


def _ask_before_clearing(it: "Instrument") -> None:
    it.notes[SURE] = 0


def _calibrate_zero(it: "Instrument", second: bool) -> None:
    draft = Draft(it.settings)
    try:
        it.locks.require_remote(CALIBRATION)
        if second:
            from steelyard.registers.cells import capture_second_zero

            capture_second_zero(it, draft)
        else:
            from steelyard.registers.cells import capture_zeros

            capture_zeros(it, draft, 0, 0)
        draft.commit()
    except Refused as refused:
        it.scale.calibration_outcome.report(ZERO_CALIBRATION, refused.reason)
        raise
    it.scale.calibration_outcome.report(ZERO_CALIBRATION, 0)


_KEYS: "dict[int, Callable[[Instrument], None]]" = {
    1: lambda it: processes.start(it),
    2: lambda it: zero_and_clear_tare(it, it.scale),
    3: _zero_second,
    4: lambda it: actions.press_key(it, "right"),
    5: lambda it: actions.press_key(it, "enter"),
    6: lambda it: actions.press_key(it, "escape"),
    7: _store_and_print,
    8: actions.print_totals,
    9: _unavailable,
    10: lambda it: _calibrate_zero(it, False),
    11: lambda it: processes.stop_all(it),
    13: _ask_before_clearing,
    14: _unavailable,
    15: _unavailable,
    20: lambda it: _calibrate_zero(it, True),
}


def press(it: "Instrument", code: int) -> None:
    key = code - PANEL
    if 0 <= code - _OUTPUT_ON <= _MAKERS_OUTPUTS:
        _test_output(it, code - _OUTPUT_ON, True)
    elif 1 <= code - _OUTPUT_OFF <= _MAKERS_OUTPUTS:
        _test_output(it, code - _OUTPUT_OFF, False)
    elif key not in _KEYS:
        raise Refused(BAD_VALUE, f"there is no key {code}")
    elif it.notes.get(SURE) is None:
        _KEYS[key](it)
    else:
        _answer(it, key)


def _answer(it: "Instrument", key: int) -> None:
    """The question takes the arrows and enter. Any other key ends it, and then does its work."""
    sure = it.notes[SURE]
    it.notes[SURE] = 1 - sure if key in (_UP, _DOWN) else None
    if key == _ENTER and sure:
        clear_totals(it)
    elif key not in (_UP, _DOWN, _ENTER):
        _KEYS[key](it)


def _test_output(it: "Instrument", number: int, active: bool) -> None:
    """256 + 1 is both "enter the test" and "output 1 on": it does the first, then the second."""
    terminals = it.control.outputs
    it.locks.require_remote(MAINTENANCE)
    if not number or (number == 1 and active and not terminals.testing):
        terminals.test(number == 1)
    elif not terminals.testing or number > outputs.COUNT:
        raise Refused(WRONG_MODE)
    else:
        if active:
            it.scale.require_weight()
        terminals.set_tested(number, active)
