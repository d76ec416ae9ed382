"""Zero, as the makers do it whose zero command also drops the tare."""

from steelyard.refusal import TARE, UNSTABLE, ZERO, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.weighing.scale import Scale


def zero_and_clear_tare(it: "Instrument", scale: "Scale", at_once: bool = False) -> None:
    """For a master on a port. It never waits: both are done now, or neither."""
    it.locks.require_remote(ZERO)
    tared = scale.reading.net_mode or scale.reading.tare
    if tared:
        it.locks.require_remote(TARE)
    scale.require_weight()
    if not (at_once or scale.reading.stable):
        raise Refused(UNSTABLE)
    scale.zero(at_once=True, in_net=True)
    if tared:
        scale.clear_tare()
