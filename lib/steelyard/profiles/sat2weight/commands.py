"""Registers 8600-8999, and the coils. Only the everyday commands are loaded with this."""

from steelyard.instrument import actions
from steelyard.refusal import TARE, ZERO
from steelyard.registers.rows import Block, Deferred
from steelyard.registers.writable import Command
from steelyard.settings.schema import CALIBRATION
from steelyard.weighing import calibration

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.registers.rows import Area

_COMMANDS = {
    #: Zero.
    8600: Command(lambda it, draft: it.scale.zero(), ZERO),
    #: Tare.
    8601: Command(lambda it, draft: it.scale.tare(), TARE),
    #: Clear the tare.
    8602: Command(lambda it, draft: it.scale.clear_tare(), TARE),
    #: Switch between gross and net.
    8603: Command(lambda it, draft: it.scale.show_net(not it.reading.net_mode)),
    #: Calibrate zero.
    8604: Command(lambda it, draft: calibration.capture_zero(it.scale, draft), CALIBRATION),
    #: Print a ticket.
    8605: Command(lambda it, draft: actions.print_ticket(it)),
    #: Print a blank line.
    8606: Command(lambda it, draft: actions.print_blank_line(it)),
}


def _resets() -> "Area":
    from steelyard.profiles.sat2weight.resets import BLOCKS

    return BLOCKS


def _resets_coils() -> "Area":
    from steelyard.profiles.sat2weight.resets import COILS

    return COILS


BLOCKS = (Block(8600, 8899, _COMMANDS), Deferred(8900, 8999, _resets))

COILS = (
    Block(0, 299, {coil: _COMMANDS[8600 + coil] for coil in range(6)}),
    Deferred(300, 799, _resets_coils),
)
