"""Registers of Steelyard's own, at addresses that none of the makers use."""

from steelyard.profiles.registers import LONG, WORD, Block, Register
from steelyard.refusal import REASONS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.refusal import Outcome


def _reason(outcome: "Outcome") -> int:
    return REASONS.index(outcome.reason) + 1 if outcome.reason else 0


def _millihertz(period_us: int) -> int:
    return (1_000_000_000 + period_us // 2) // period_us


_ROWS = {
    #: The scale's state; 0 is a valid weight. See [States](../weighing.md#states).
    21300: Register(WORD, lambda it, n: it.reading.state),
    #: Why the last zero or tare was refused, or 0. See [Refusals](../weighing.md#refusals).
    21301: Register(WORD, lambda it, n: _reason(it.scale.outcome)),
    #: Why the last calibration write was refused, or 0.
    21302: Register(WORD, lambda it, n: _reason(it.scale.calibration_outcome)),
    #: Stored settings: 0 sound, 1 damaged, 2 from a newer release, 3 unreadable, 4 not saved.
    21303: Register(WORD, lambda it, n: it.settings.problem),
    #: Measured samples a second, in thousandths.
    21304: Register(LONG, lambda it, n: _millihertz(it.scale.converter.rate.period_us)),
    #: Glitches rejected.
    21306: Register(LONG, lambda it, n: it.scale.glitches),
    #: Samples lost while the loop was held up.
    21308: Register(LONG, lambda it, n: it.scale.converter.lost),
    #: Converter resets.
    21310: Register(LONG, lambda it, n: it.scale.converter.resets),
    #: Firmware errors survived.
    21312: Register(LONG, lambda it, n: it.errors),
    #: Audit counter: changes to the calibration, unit, decimals, division or capacity.
    21314: Register(LONG, lambda it, n: it.settings.audit),
    #: Peak gross weight.
    21316: Register(LONG, lambda it, n: it.reading.peak),
}

DIAGNOSTICS = Block(21300, 21317, _ROWS)
