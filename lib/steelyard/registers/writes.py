"""Applies a Modbus write to a register map: whole, or not at all."""

from steelyard.protocols.modbus.server import (
    ILLEGAL_ADDRESS,
    ILLEGAL_VALUE,
    READ_HOLDING,
    SPARE,
    ModbusError,
)
from steelyard.refusal import Refused
from steelyard.registers.rows import LONG, Register, block_at
from steelyard.registers.writable import Command
from steelyard.settings.draft import Draft

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.registers.map import RegisterMap
    from steelyard.registers.rows import Area


def whole_words(device: "RegisterMap", address: int, words: "list[int]") -> "tuple[int, list[int]]":
    """The write, widened to whole values where the maker lets half of one be written."""
    if len(words) > device.most_words:
        raise ModbusError(ILLEGAL_VALUE)
    if device.writes_halves:
        if _begins_long(device.holding, address + len(words) - 1):
            words = words + [_read_word(device, address + len(words))]
        block = block_at(device.holding, address)
        if address > block.first and _begins_long((block,), address - 1):
            address -= 1
            words = [_read_word(device, address)] + words
    return address, words


def row_at(area: "Area", address: int) -> "tuple[Register | None, int]":
    """The row that begins there, and the number of its copy."""
    block = block_at(area, address)
    copy = (address - block.first) // block.stride
    return block.rows.get(address - copy * block.stride), block.n + copy


def _begins_long(area: "Area", address: int) -> bool:
    row = row_at(area, address)[0]
    return row is not None and row.kind >= LONG


def _read_word(device: "RegisterMap", address: int) -> int:
    out = bytearray(2 + 2 * SPARE)
    device.read_words(READ_HOLDING, address, 1, out, SPARE)
    return out[SPARE] << 8 | out[SPARE + 1]


def write(device: "RegisterMap", area: "Area", address: int, words: "list[int]") -> None:
    writes = _decode(area, address, words, device.low_first)
    if sum(isinstance(write[1], Command) for write in writes) > 1:
        raise ModbusError(ILLEGAL_VALUE)  # the second might fail after the first has acted
    instrument = device.instrument
    draft = Draft(instrument.settings, instrument.notes)
    try:
        for address, row, n, value in writes:  # noqa: B007  the one refused is reported
            if row.group:
                instrument.locks.require_remote(row.group)
            if row.write:
                row.write(instrument, draft, n, value)
        draft.commit()
    except Refused as refused:
        raise ModbusError(device.refused(address, row.group, refused.reason))  # noqa: B904
    for written in writes:
        device.accepted(written[1].group)


def _decode(
    area: "Area", address: int, words: "list[int]", low_first: bool
) -> "list[tuple[int, Register, int, int]]":
    """Each row written, as its address, itself, its copy's number and its value."""
    writes = []
    at = 0
    while at < len(words):
        first = address + at
        row, n = row_at(area, first)
        if not row or not row.write or (row.kind >= LONG and at + 1 == len(words)):
            raise ModbusError(ILLEGAL_ADDRESS)
        value = words[at]
        if row.kind >= LONG:
            at += 1
            high, low = (words[at], value) if low_first else (value, words[at])
            value = ((high ^ 0x8000) - 0x8000) * 0x10000 + low
        at += 1
        if value or not isinstance(row, Command):
            writes.append((first, row, n, value))
    return writes
