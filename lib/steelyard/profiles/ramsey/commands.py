"""Writes to the live registers: commands, keys, virtual inputs, and the clearing of totals."""

from steelyard import refusal
from steelyard.applications.belt import terminals, units
from steelyard.applications.belt.calibration import ZERO
from steelyard.applications.belt.ledger import OPERATOR, RESET
from steelyard.portable import const, seldom
from steelyard.profiles.ramsey import diagnostics, display
from steelyard.profiles.ramsey.options import options
from steelyard.profiles.ramsey.rows import belt
from steelyard.profiles.ramsey.writing import steps_of
from steelyard.refusal import BAD_VALUE, Refused
from steelyard.settings.schema import CALIBRATION, MAINTENANCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

_RESTART = const(0x5245)
_UNUSED = const(1 << 11)
_CALIBRATING = const(0x1F0)
_MAY_BE_REFUSED = const(0x31FE)  # by the state that the belt is in
_FOR_SERVICE = const(0xE1C0)
# For each bit from the highest down, what the belt calls it.
VIRTUAL_INPUTS = (
    (terminals.CALIBRATION2, terminals.CALIBRATION1, terminals.PAUSE, terminals.STOP)
    + (terminals.START, terminals.CLIP, terminals.ZERO, terminals.RESET_ALARMS)
    + (terminals.RESET_TOTAL, terminals.RUNNING, 0, terminals.EXTERNAL)
)


def _confirm(it: "Instrument") -> None:
    test = belt(it).calibration
    if test.phase:
        test.abort("")
        return
    if test.method != ZERO:
        _require_service(it)
    belt(it).confirm()


def _require_service(it: "Instrument") -> None:
    if options(it).access != "full":
        raise Refused(refusal.LOCKED)


# By bit, in the order in which they are carried out.
_COMMANDS: "tuple[tuple[int, Callable[[Instrument], object]], ...]" = (
    (0, lambda it: belt(it).alarms.reset()),
    (1, lambda it: belt(it).start_batch()),
    (2, lambda it: belt(it).batching().stop()),
    (3, lambda it: belt(it).batching().pause()),
    (4, _confirm),
    (5, lambda it: belt(it).begin_test(ZERO)),
    (6, lambda it: belt(it).begin_test("weights")),
    (7, lambda it: belt(it).begin_test("chain")),
    (8, lambda it: belt(it).begin_test("r-cal")),
    (12, lambda it: belt(it).print_report("setup")),
    (13, lambda it: diagnostics.set_clock(it)),
    (9, lambda it: belt(it).ledger.clear(RESET)),
    (10, lambda it: belt(it).ledger.clear(OPERATOR)),
    (15, lambda it: it.settings.save()),
)


def obey(it: "Instrument", bits: int) -> None:
    """The reason for a calibration's refusal is left for Steelyard's own registers."""
    reason = 0
    try:
        if bits & _FOR_SERVICE:
            _require_service(it)
        if bits & _CALIBRATING:
            it.locks.require_remote(CALIBRATION)
        if bits & 1 << 13:
            it.locks.require_remote(MAINTENANCE)
        for bit, run in _COMMANDS:
            if bits >> bit & 1:
                run(it)
    except Refused as refused:
        reason = refused.reason
        raise
    finally:
        if bits & _CALIBRATING:
            it.scale.calibration_outcome.report(refusal.OTHER_CALIBRATION, reason)


@seldom
def command(it: "Instrument", draft: "Draft", n: int, bits: int) -> None:
    doubtful = bits & _MAY_BE_REFUSED
    if bits & _UNUSED or doubtful & doubtful - 1:
        raise Refused(BAD_VALUE)  # the second might fail after the first has acted
    draft.then(lambda: obey(it, bits))


@seldom
def press(it: "Instrument", draft: "Draft", n: int, code: int) -> None:
    draft.then(lambda: obey(it, display.press(it, code)))


@seldom
def set_inputs(it: "Instrument", draft: "Draft", n: int, bits: int) -> None:
    last = len(VIRTUAL_INPUTS) - 1
    functions = sum(each for i, each in enumerate(VIRTUAL_INPUTS) if bits >> last - i & 1)
    inputs = belt(it).terminals
    if functions & ~inputs.virtual & terminals.ZERO:
        it.locks.require_remote(CALIBRATION)
    belt(it).expect_commands()
    draft.then(lambda: inputs.set_virtual(functions))


@seldom
def set_options(it: "Instrument", draft: "Draft", n: int, bits: int) -> None:
    draft["ramsey.limits_in_units"] = bool(bits & 2)


@seldom
def set_batch(it: "Instrument", draft: "Draft", n: int, data: bytes) -> None:
    draft["belt_batch.weight"] = steps_of(data, units.size(draft, "total"), (0, 10000))


@seldom
def clear_operator(it: "Instrument", draft: "Draft", n: int, data: bytes) -> None:
    steps_of(data, (1, 1), (0, 0))
    draft.then(lambda: belt(it).ledger.clear(OPERATOR))


@seldom
def clear_reset(it: "Instrument", draft: "Draft", n: int, data: bytes) -> None:
    steps_of(data, (1, 1), (0, 0))
    draft.then(lambda: belt(it).ledger.clear(RESET))


@seldom
def restart(it: "Instrument", draft: "Draft", n: int, code: int) -> None:
    """The ports stay up, and the clock goes on."""

    def start_afresh(now: int) -> bool:
        if it.applications and it.applications.running is before:
            it.settings.try_out({"application.kind": "none"})
            it.settings.update({"application.kind": "belt"})
            if it.applications.running:
                belt(it).clock = before.clock
        return False

    if code not in (0, _RESTART):
        raise Refused(BAD_VALUE)
    if code:
        before = belt(it)
        draft.then(it.settings.save)
        if before.ledger.changed:  # the new application has only what is in flash
            draft.then(before.ledger.save)
        draft.then(lambda: it.add_chore(start_afresh))
