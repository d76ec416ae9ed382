"""Commands and the state of the locks, each offered both as a register and as a coil."""

from steelyard.profiles.registers import WORD, Block, Command, Register
from steelyard.settings.locks import TARE, ZERO
from steelyard.settings.schema import CALIBRATION
from steelyard.weighing import calibration

TYPE_CHECKING = False
if TYPE_CHECKING:
    pass


def _flag(key: str) -> Register:
    return Register(WORD, lambda it, n: it.settings[key])


def _moved(rows: "dict[int, Register]", by: int) -> "dict[int, Register]":
    return {address + by: row for address, row in rows.items()}


CALIBRATE_ZERO = Command(lambda it, draft: calibration.capture_zero(it.scale, draft), CALIBRATION)

_COMMANDS: dict[int, Register] = {
    #: Zero.
    8600: Command(lambda it, draft: it.scale.zero(), ZERO),
    #: Tare.
    8601: Command(lambda it, draft: it.scale.tare(), TARE),
    #: Clear the tare.
    8602: Command(lambda it, draft: it.scale.clear_tare(), TARE),
    #: Switch between gross and net.
    8603: Command(lambda it, draft: it.scale.show_net(not it.reading.net_mode)),
    #: Calibrate zero.
    8604: CALIBRATE_ZERO,
}

_LOCKS = {
    #: `lock.remote_basic`.
    10200: _flag("lock.remote_basic"),
    #: `lock.remote_calibration`.
    10202: _flag("lock.remote_calibration"),
    #: `lock.calibration_switch`.
    10203: _flag("lock.calibration_switch"),
}

COMMANDS = (Block(8600, 8899, _COMMANDS), Block(10200, 10210, _LOCKS))
COILS = (Block(0, 299, _moved(_COMMANDS, -8600)), Block(500, 799, _moved(_LOCKS, -9700)))
