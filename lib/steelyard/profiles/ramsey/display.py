"""A display of four rows by twenty characters, and its keys. The maker's menus are not there."""

from steelyard.applications.belt import alarms, ledger, reports
from steelyard.applications.belt.calibration import MEASURING, ZERO
from steelyard.applications.belt.meter import LOAD, RATE, SPEED
from steelyard.portable import const
from steelyard.profiles.ramsey.rows import belt
from steelyard.registers.rows import WORD, Block, Register
from steelyard.settings.text import decimal
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument

_WIDTH = const(20)
_REFRESH_US = const(200_000)
_UP = const(0x48)
_DOWN = const(0x50)
_RUN = const(0x4D)
_F1 = const(0x3F)
_F2 = const(0x40)
_F3 = const(0x41)
# Bits of the command register.
_RESET_ALARMS = const(1 << 0)
_CONFIRM = const(1 << 4)
_CLEAR = {ledger.RESET: 1 << 9, ledger.OPERATOR: 1 << 10}


class _Screen:
    def __init__(self) -> None:
        self.total = ledger.MASTER
        self.text = b""
        self.drawn_at = self.following = 0


def _screen(it: "Instrument") -> _Screen:
    if "ramsey screen" not in it.notes:
        it.notes["ramsey screen"] = _Screen()
    screen: _Screen = it.notes["ramsey screen"]
    return screen


def _shows_test(it: "Instrument") -> bool:
    test = belt(it).calibration
    return bool(test.phase or test.result or test.failure)


def _test_rows(it: "Instrument") -> "list[str]":
    test = belt(it).calibration
    title = "AUTO ZERO" if test.method == ZERO else "AUTO SPAN " + test.method.upper()
    if test.failure:
        cut = test.failure.rfind(" ", 0, _WIDTH + 1) if len(test.failure) > _WIDTH else _WIDTH
        return [title, test.failure[:cut], test.failure[cut + 1 :], "              EXIT"]
    if test.phase:
        doing = f"{test.percent()} %" if test.phase == MEASURING else "WAIT"
        return [title, doing, "", "              ABORT"]
    return [title, f"ERROR {decimal(test.error, 3)} %", "CHANGE IT?", "YES           NO"]


def _run_rows(it: "Instrument") -> "list[str]":
    it_is = belt(it)
    total = _screen(it).total
    line3 = it.settings["ramsey.line3"]
    third = ""
    if it_is.alarms.pending:
        third = alarms.named(it_is.alarms.pending)[0].upper()
    elif line3 == "time":
        third = " ".join(reports.date_and_time(it_is))
    elif line3 != "none":
        third = reports.figure_text(it_is, SPEED if line3 == "speed" else LOAD)
    keys = ("CLEAR" if total in _CLEAR else "     ") + ("  ALARM" if it_is.alarms.pending else "")
    return [
        ledger.NAMES[total][0].upper() + " " + reports.total_text(it_is, total),
        "  " + reports.figure_text(it_is, RATE),
        third,
        "       " + keys,
    ]


def _characters(it: "Instrument", n: int) -> int:
    """A run of reads keeps the picture that it began with, so that no number is torn."""
    screen = _screen(it)
    now = it.board.ticks_us()
    kept_us = 2 * _REFRESH_US if n == screen.following else _REFRESH_US
    fresh = 0 <= elapsed_us(now, screen.drawn_at) < kept_us
    screen.following = n + 1
    if not (screen.text and fresh):
        rows = _test_rows(it) if _shows_test(it) else _run_rows(it)
        screen.text = "".join([(row + " " * _WIDTH)[:_WIDTH] for row in rows]).encode()
        screen.drawn_at = it.board.ticks_us()
    return screen.text[2 * n] << 8 | screen.text[2 * n + 1]


def press(it: "Instrument", code: int) -> int:
    """Returns the commands that the key gives."""
    screen = _screen(it)
    screen.text = b""
    test = belt(it).calibration
    if _shows_test(it):
        if code == (_F3 if test.phase else _F1) and not test.failure:
            return _CONFIRM
        if code in (_F3, _RUN) and not test.phase:
            test.abort("")
    elif code in (_UP, _DOWN):
        screen.total = (screen.total + (1 if code == _DOWN else -1)) % len(ledger.NAMES)
    elif code == _RUN:
        screen.total = ledger.MASTER
    elif code in (_F2, _F3):
        return _CLEAR.get(screen.total, 0) if code == _F2 else _RESET_ALARMS
    return 0


_ROWS = {
    #: The [display](#display), two characters to a register.
    2: Register(WORD, _characters),
}

BLOCKS = (Block(2, 41, _ROWS, stride=1),)
