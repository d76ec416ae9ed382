"""The rows that a register map is made of.

In a profile's tables, the `#:` lines above a row describe it. The profile's page in docs/ is
generated from them; they begin "Stored only:" or "Refused:" where a register has no effect.
"""

from steelyard.portable import const
from steelyard.protocols.modbus.server import ILLEGAL_ADDRESS, ModbusError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping

    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

    # `n` numbers the copies of a repeated block, and is 0 elsewhere.
    Reader = Callable[[Instrument, int], int]
    Area = tuple["Block | Deferred", ...]
    Writer = Callable[[Instrument, Draft, int, int], None]

# Types. A FLOAT's reader gives digits, and the scale's decimals are applied.
BIT = const(0)
WORD = const(1)
LONG = const(2)
FLOAT = const(3)
DOUBLE = const(4)  # this and TEXT only in the Ramsey map, which packs its own
TEXT = const(5)


class Register:
    """A value that is read, and perhaps written, by functions. `group` names its lock."""

    group = ""
    write: "Writer | None" = None

    def __init__(
        self, kind: int, read: "Reader", write: "Writer | None" = None, group: str = ""
    ) -> None:
        self.kind = kind
        self.read = read
        if write:
            self.write = write
            self.group = group


class Block:
    """The addresses `first` to `last`. Those without a row are reserved: they read 0.

    With a `stride`, the rows are repeated that far apart, and the copies are numbered from `n`.
    """

    def __init__(
        self, first: int, last: int, rows: "Mapping[int, Register]", stride: int = 0, n: int = 0
    ) -> None:
        self.first = first
        self.last = last
        self.rows = rows
        self.stride = stride or last - first + 1
        self.n = n


class Deferred:
    """Addresses whose `blocks` are imported when a master asks for one of them."""

    def __init__(self, first: int, last: int, blocks: "Callable[[], Area]") -> None:
        self.first = first
        self.last = last
        self.blocks = blocks


def block_at(area: "Area", address: int) -> Block:
    for block in area:
        if block.first <= address <= block.last:
            return block if isinstance(block, Block) else block_at(block.blocks(), address)
    raise ModbusError(ILLEGAL_ADDRESS)
