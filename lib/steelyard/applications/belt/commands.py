"""The commands that inputs give. Nobody is there to tell of a refusal."""

from steelyard.applications.belt import alarms, terminals
from steelyard.applications.belt.calibration import ZERO
from steelyard.applications.belt.ledger import RESET
from steelyard.refusal import OUTSIDE_ZERO_RANGE, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.belt.application import Application


def obey(belt: "Application", risen: int) -> None:
    given = risen | belt.terminals.repeating()
    if given & terminals.RESET_ALARMS:
        belt.alarms.reset()
    if risen & terminals.PRINT:
        belt.print_unasked("totals")
    if given & terminals.RESET_TOTAL:
        belt.ledger.totals[RESET].clear()
        belt.ledger.urgent |= bool(risen & terminals.RESET_TOTAL)
    batch = belt.batch
    try:
        if batch and given & terminals.STOP:
            batch.stop()
        elif batch and given & terminals.PAUSE:
            batch.pause()
        elif batch and (risen & terminals.START or (given & terminals.START and not batch.phase)):
            belt.start_batch()
        if risen & terminals.ZERO:
            belt.parts.locks.require_switch()
            belt.begin_test(ZERO)
            belt.after_test = _confirm_zero
    except Refused:
        pass


def _confirm_zero(belt: "Application") -> None:
    test = belt.calibration
    try:
        if test.moved > test.limit:
            belt.alarms.signal(alarms.ZERO_LIMIT)
            raise Refused(OUTSIDE_ZERO_RANGE)
        belt.parts.locks.require_switch()
        belt.confirm()
    except Refused as refused:
        test.abort(str(refused))
