"""Registers 8900-8999 and coils 300-799: resets, the logo, and the state of I/O and locks."""

from steelyard.profiles.sat2weight.characters import characters
from steelyard.profiles.sat2weight.identity import LOCKS
from steelyard.registers.rows import BIT, Block, Register
from steelyard.registers.writable import Command
from steelyard.settings import schema
from steelyard.settings.locks import GROUPS
from steelyard.settings.schema import APPLICATION, BASIC, CALIBRATION, COMMUNICATION, MAINTENANCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from steelyard.instrument.instrument import Instrument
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
    #: Reset the application group: inputs, outputs, comparators, and any application's settings.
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
    Block(8900, 8979, _RESETS),
    Block(8980, 8987, _LOGO, stride=1, n=1),
    Block(8988, 8999, {}),
)

COILS = (
    Block(300, 399, _moved(_RESETS, -8600)),
    Block(400, 404, _INPUT, stride=1, n=1),
    Block(405, 449, {}),
    Block(450, 458, _OUTPUT, stride=1, n=1),
    Block(459, 799, _moved(LOCKS, -9700)),
)
