"""Registers of Steelyard's own, at addresses that none of the makers use."""

from steelyard.refusal import WRONG_MODE, Refused
from steelyard.registers.rows import LONG, WORD, Block, Deferred, Register
from steelyard.registers.writable import require_range
from steelyard.weighing.second_unit import TOO_WIDE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.registers.rows import Area
    from steelyard.settings.draft import Draft


def _millihertz(period_us: int) -> int:
    return (1_000_000_000 + period_us // 2) // period_us


def _reset_peak(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, 0)
    draft.then(it.scale.reset_peak)


def _set_remote_outputs(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    outputs = it.control.outputs
    if value & ~outputs.remote_controlled:
        raise Refused(WRONG_MODE)
    if value:
        it.scale.require_weight()
    draft.then(lambda: outputs.set_remote(value))


def _give_password(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, -1, 999_999)
    draft.then(it.locks.close if value < 0 else lambda: it.locks.open(value))


def _in_second_unit(it: "Instrument", n: int) -> int:
    return it.scale.second_unit().of(it.reading.weight) if it.reading.valid else TOO_WIDE


_ROWS = {
    #: The scale's state; 0 is a valid weight. See [States](weighing.md#states).
    21300: Register(WORD, lambda it, n: it.reading.state),
    #: Why the last zero or tare was refused, or 0. See [Refusals](weighing.md#refusals).
    21301: Register(WORD, lambda it, n: it.scale.outcome.reason),
    #: Why the last calibration write was refused, or 0.
    21302: Register(WORD, lambda it, n: it.scale.calibration_outcome.reason),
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
    #: Peak gross weight. Writing 0 resets it.
    21316: Register(LONG, lambda it, n: it.reading.peak, _reset_peak),
    #: The analog output's level in uA or mV, or -1 if it is not following the weight.
    21318: Register(LONG, lambda it, n: it.control.analog.level),
    #: The analog output's DAC code.
    21320: Register(WORD, lambda it, n: it.control.analog.code),
    #: The active outputs; bit 0 is output 1. A write sets those whose function is `remote`.
    21321: Register(WORD, lambda it, n: it.control.outputs.active, _set_remote_outputs),
    #: Why the last print was refused, or 0.
    21322: Register(WORD, lambda it, n: it.print_outcome.reason),
    #: Changes to the settings: 0 all are in flash, 1 some are about to be saved, 2 some are held
    #: back by the [wear limiter](stored-formats.md#wear).
    21323: Register(WORD, lambda it, n: it.settings.unsaved << it.settings.held),
    #: Write a password to open its groups for five minutes, or -1 to close them. Reads 0.
    21324: Register(LONG, lambda it, n: 0, _give_password),
    #: The displayed weight in the [second unit](weighing.md#second-unit). 9999999 is no weight, or
    #: too many digits.
    21326: Register(LONG, _in_second_unit),
}


def _cells() -> "Area":
    from steelyard.registers.cells import BLOCKS

    return BLOCKS


BLOCKS = (Block(21300, 21327, _ROWS), Deferred(21340, 21359, _cells))
