"""Serves a profile's tables to Modbus."""

from steelyard.hold import hold
from steelyard.portable import fast, urgent
from steelyard.protocols.float32 import pack_decimal
from steelyard.protocols.modbus.server import (
    ILLEGAL_VALUE,
    READ_COILS,
    READ_HOLDING,
    Device,
    ModbusError,
)
from steelyard.registers.rows import FLOAT, LONG, WORD, Deferred, Register, block_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from steelyard.instrument.instrument import Instrument
    from steelyard.registers.rows import Area


@urgent
def _swap_words(out: bytearray, at: int) -> None:
    for i in range(at, at + 2):
        high = out[i]  # a swap in one statement would allocate a tuple
        out[i] = out[i + 2]
        out[i + 2] = high


def _diagnostics() -> "Area":
    from steelyard.registers.diagnostics import BLOCKS

    return BLOCKS


DIAGNOSTICS = Deferred(21300, 21359, _diagnostics)
"""Steelyard's own registers, which every map has."""


class RegisterMap(Device):
    """A profile fills in the four areas, and says how its maker reports a refusal."""

    coils: "Area" = ()
    discrete_inputs: "Area" = ()
    holding: "Area" = ()
    inputs: "Area" = ()
    most_words = 125
    """The most registers in one request."""
    writes_halves = False
    """Whether half of a 32-bit value can be written. The other half stays as it reads."""

    def __init__(self, instrument: "Instrument", port: str) -> None:
        self.instrument = instrument
        self.low_first = instrument.settings[port + ".word_order"] == "low-first"

    def refused(self, address: int, group: str, reason: int) -> int:
        """Note the refusal of a write to a row of this lock group. Returns the exception code."""
        raise NotImplementedError

    def accepted(self, group: str) -> None:
        """A write to a row of this lock group has been applied."""

    @urgent
    def read_bits(self, function: int, address: int, count: int, out: bytearray, at: int) -> None:
        area = self.coils if function == READ_COILS else self.discrete_inputs
        block = block_at(area, address)
        for i in range(count):
            if address + i > block.last:
                block = block_at(area, address + i)
            copy = (address + i - block.first) // block.stride
            row = block.rows.get(address + i - copy * block.stride)
            if row and row.read(self.instrument, block.n + copy):
                out[at + (i >> 3)] |= 1 << (i & 7)

    def read_words(self, function: int, address: int, count: int, out: bytearray, at: int) -> None:
        if count > self.most_words:
            raise ModbusError(ILLEGAL_VALUE)
        area = self.holding if function == READ_HOLDING else self.inputs
        end = address + count
        while address < end:
            block = block_at(area, address)
            copy = (address - block.first) // block.stride
            shift = copy * block.stride
            stop = min(end, block.first + shift + block.stride, block.last + 1)
            self._read_rows(block.rows, block.n + copy, address - shift, stop - shift, out, at)
            at += 2 * (stop - address)
            address = stop

    @fast
    def _read_rows(
        self,
        rows: "Mapping[int, Register]",
        n: int,
        address: int,
        stop: int,
        out: bytearray,
        at: int,
    ) -> None:
        """A long value that is only half asked for spills into the spare bytes."""
        instrument = self.instrument
        row = rows.get(address - 1)
        if row and row.kind >= LONG:
            address -= 1
            at -= 2
        while address < stop:
            if address & 7 >= 6 and hold.interjecting:
                hold.breathe()
            row = rows.get(address)
            kind = int(row.kind) if row else WORD
            value = int(row.read(instrument, n)) if row else 0
            if kind == FLOAT:
                pack_decimal(out, at, value, instrument.scale.decimals)
            elif kind == LONG:
                out[at] = value >> 24 & 0xFF
                out[at + 1] = value >> 16 & 0xFF
                out[at + 2] = value >> 8 & 0xFF
                out[at + 3] = value & 0xFF
            else:
                out[at] = value >> 8 & 0xFF
                out[at + 1] = value & 0xFF
            if kind >= LONG and self.low_first:
                _swap_words(out, at)
            address += 2 if kind >= LONG else 1
            at += 4 if kind >= LONG else 2

    def write_bits(self, address: int, values: "list[int]") -> None:
        from steelyard.registers.writes import write

        write(self, self.coils, address, values)

    def write_words(self, address: int, values: "list[int]") -> None:
        from steelyard.registers.writes import whole_words

        address, values = whole_words(self, address, values)
        from steelyard.registers.writes import write

        write(self, self.holding, address, values)
