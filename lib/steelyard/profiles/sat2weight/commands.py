"""Registers 8600-8999, and the coils: commands, resets, and the state of I/O and locks."""

from steelyard.profiles import actions
from steelyard.profiles.registers import BIT, Block, Register
from steelyard.profiles.sat2weight.characters import characters
from steelyard.profiles.sat2weight.identity import LOCKS
from steelyard.profiles.writable import Command
from steelyard.refusal import TARE, ZERO
from steelyard.settings import schema
from steelyard.settings.locks import GROUPS
from steelyard.settings.schema import APPLICATION, BASIC, CALIBRATION, COMMUNICATION, MAINTENANCE
from steelyard.weighing import calibration

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from steelyard.profiles.instrument import Instrument
    from steelyard.settings.draft import Draft


def _reset(groups: "tuple[str, ...]", *prefixes: str) -> Command:
    """Back to the defaults: the groups' settings, or those that begin with one of `prefixes`."""

    def run(it: "Instrument", draft: "Draft") -> None:
        for group in groups:
            it.locks.require_remote(group)
        for prefix in prefixes or ("",):
            for key in it.settings.changed(prefix):
                if schema.find(key).group in groups:
                    draft[key] = schema.find(key).default

    return Command(run, CALIBRATION if CALIBRATION in groups else "")


def _moved(rows: "Mapping[int, Register]", by: int) -> "dict[int, Register]":
    return {address + by: row for address, row in rows.items()}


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

_RESETS = {
    #: Reset every group. Locks, passwords and counters stay.
    8900: _reset(GROUPS),
    #: Reset every group but calibration.
    8901: _reset((BASIC, APPLICATION, COMMUNICATION, MAINTENANCE)),
    #: Reset the calibration group, which leaves the scale uncalibrated.
    8902: _reset((CALIBRATION,)),
    #: Reset the basic group.
    8903: _reset((BASIC,)),
    #: Reset the inputs and outputs.
    8904: _reset((APPLICATION,), "input", "output"),
    #: Reset the analog trim.
    8905: _reset((MAINTENANCE,), "analog"),
    #: Reset the application group: inputs, outputs and comparators.
    8906: _reset((APPLICATION,)),
    #: Reset the communication group.
    8907: _reset((COMMUNICATION,)),
}

_LOGO = {
    #: Boot logo, character #. A front panel shows it at power-on.
    8980: characters("sat2weight.logo", MAINTENANCE),
}

_INPUT = {
    #: Input # is active.
    400: Register(BIT, lambda it, n: it.control.inputs.active >> n - 1 & 1),
}

_OUTPUT = {
    #: Output # is active.
    450: Register(BIT, lambda it, n: it.control.outputs.active >> n - 1 & 1),
}

BLOCKS = (
    Block(8600, 8899, _COMMANDS),
    Block(8900, 8979, _RESETS),
    Block(8980, 8987, _LOGO, stride=1, n=1),
    Block(8988, 8999, {}),
)

COILS = (
    Block(0, 299, {coil: _COMMANDS[8600 + coil] for coil in range(6)}),
    Block(300, 399, _moved(_RESETS, -8600)),
    Block(400, 404, _INPUT, stride=1, n=1),
    Block(405, 449, {}),
    Block(450, 458, _OUTPUT, stride=1, n=1),
    Block(459, 799, _moved(LOCKS, -9700)),
)
