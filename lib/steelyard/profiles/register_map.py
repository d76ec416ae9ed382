"""Serves a profile's tables to Modbus."""

from struct import pack_into

from steelyard.profiles.registers import FLOAT, LONG, Block, Command, Register
from steelyard.protocols.float32 import pack_decimal
from steelyard.protocols.modbus.server import (
    ILLEGAL_ADDRESS,
    ILLEGAL_VALUE,
    READ_COILS,
    READ_HOLDING,
    Device,
    ModbusError,
)
from steelyard.refusal import Refused
from steelyard.settings.draft import Draft

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from steelyard.profiles.instrument import Instrument
    from steelyard.profiles.registers import Area


def _block(area: "Area", address: int) -> Block:
    for block in area:
        if block.first <= address <= block.last:
            return block if isinstance(block, Block) else _block(block.blocks(), address)
    raise ModbusError(ILLEGAL_ADDRESS)


class RegisterMap(Device):
    """A profile fills in the four areas, and says how its maker reports a refusal."""

    coils: "Area" = ()
    discrete_inputs: "Area" = ()
    holding: "Area" = ()
    inputs: "Area" = ()

    def __init__(self, instrument: "Instrument", port: str) -> None:
        self.instrument = instrument
        self._low_first = instrument.settings[port + ".word_order"] == "low-first"

    def refused(self, address: int, group: str, reason: str) -> int:
        """Note the refusal of a write to a row of this lock group. Returns the exception code."""
        raise NotImplementedError

    def accepted(self, group: str) -> None:
        """A write to a row of this lock group has been applied."""

    def read_bits(self, function: int, address: int, count: int, out: bytearray, at: int) -> None:
        area = self.coils if function == READ_COILS else self.discrete_inputs
        block = _block(area, address)
        for i in range(count):
            if address + i > block.last:
                block = _block(area, address + i)
            copy = (address + i - block.first) // block.stride
            row = block.rows.get(address + i - copy * block.stride)
            if row and row.read(self.instrument, block.n + copy):
                out[at + (i >> 3)] |= 1 << (i & 7)

    def read_words(self, function: int, address: int, count: int, out: bytearray, at: int) -> None:
        area = self.holding if function == READ_HOLDING else self.inputs
        end = address + count
        while address < end:
            block = _block(area, address)
            copy = (address - block.first) // block.stride
            shift = copy * block.stride
            stop = min(end, block.first + shift + block.stride, block.last + 1)
            self._read_rows(block.rows, block.n + copy, address - shift, stop - shift, out, at)
            at += 2 * (stop - address)
            address = stop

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
            row = rows.get(address)
            if not row or row.kind < LONG:
                pack_into(">H", out, at, row.read(instrument, n) if row else 0)
                address += 1
                at += 2
                continue
            if row.kind == FLOAT:
                pack_decimal(out, at, row.read(instrument, n), instrument.scale.decimals)
            else:
                pack_into(">i", out, at, row.read(instrument, n))
            if self._low_first:
                out[at], out[at + 2] = out[at + 2], out[at]
                out[at + 1], out[at + 3] = out[at + 3], out[at + 1]
            address += 2
            at += 4

    def write_bits(self, address: int, values: "list[int]") -> None:
        self._write(self._decode(self.coils, address, values))

    def write_words(self, address: int, values: "list[int]") -> None:
        self._write(self._decode(self.holding, address, values))

    def _decode(
        self, area: "Area", address: int, words: "list[int]"
    ) -> "list[tuple[int, Register, int, int]]":
        """Each row written, as its address, itself, its copy's number and its value."""
        writes = []
        at = 0
        while at < len(words):
            block = _block(area, address + at)
            copy = (address + at - block.first) // block.stride
            row = block.rows.get(address + at - copy * block.stride)
            if not row or not row.write or (row.kind >= LONG and at + 1 == len(words)):
                raise ModbusError(ILLEGAL_ADDRESS)
            first = address + at
            value = words[at]
            if row.kind >= LONG:
                at += 1
                high, low = (words[at], value) if self._low_first else (value, words[at])
                value = ((high ^ 0x8000) - 0x8000) * 0x10000 + low
            at += 1
            if value or not isinstance(row, Command):
                writes.append((first, row, block.n + copy, value))
        return writes

    def _write(self, writes: "list[tuple[int, Register, int, int]]") -> None:
        """Everything is checked against a draft first, so that it applies whole or not at all."""
        if sum(isinstance(write[1], Command) for write in writes) > 1:
            raise ModbusError(ILLEGAL_VALUE)  # the second might fail after the first has acted
        instrument = self.instrument
        draft = Draft(instrument.settings, instrument.notes)
        try:
            for address, row, n, value in writes:  # noqa: B007  the one refused is reported
                if row.group:
                    instrument.locks.require_remote(row.group)
                if row.write:
                    row.write(instrument, draft, n, value)
            draft.commit()
        except Refused as refused:
            raise ModbusError(self.refused(address, row.group, refused.reason))  # noqa: B904
        for write in writes:
            self.accepted(write[1].group)
