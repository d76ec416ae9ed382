"""Registers 3000-5047: the setup as one block, padded with zeros."""

from steelyard.profiles.dini.identity import SETUP_BYTES
from steelyard.profiles.dini.setup import setup_of
from steelyard.protocols.modbus.server import DEVICE_FAILURE, ModbusError
from steelyard.registers.rows import WORD, Block, Register
from steelyard.settings import backup
from steelyard.settings.schema import MAINTENANCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft


def _read(it: "Instrument", n: int) -> int:
    """The first word takes the snapshot, so that the block is whole however slowly it is read."""
    setup = setup_of(it)
    if not (n and setup.snapshot):
        setup.snapshot = backup.dump(it.settings)
    data = setup.snapshot if setup.restoring is None else setup.restoring
    if len(data) > SETUP_BYTES:
        raise ModbusError(DEVICE_FAILURE)
    pair = data[2 * n : 2 * n + 2]
    return (pair[0] << 8 if pair else 0) | (pair[1] if len(pair) == 2 else 0)


def _write(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    """The padding takes no memory."""
    setup = setup_of(it)
    if setup.restoring is None:
        setup.restoring = bytearray()
    data = setup.restoring
    if value and len(data) <= 2 * n:
        data.extend(bytes(2 * n + 2 - len(data)))
    if len(data) > 2 * n:
        data[2 * n] = value >> 8
        data[2 * n + 1] = value & 0xFF


_WORD = {
    #: The setup block, for backup and restore.
    3000: Register(WORD, _read, _write, MAINTENANCE),
}

BLOCKS = (Block(3000, 5047, _WORD, stride=1),)
