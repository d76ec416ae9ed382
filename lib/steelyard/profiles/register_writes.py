"""Applies a Modbus write to a register map: whole, or not at all."""

from steelyard.profiles.registers import LONG, Register, block_at
from steelyard.profiles.writable import Command
from steelyard.protocols.modbus.server import ILLEGAL_ADDRESS, ILLEGAL_VALUE, ModbusError
from steelyard.refusal import Refused
from steelyard.settings.draft import Draft

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.profiles.register_map import RegisterMap
    from steelyard.profiles.registers import Area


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
        block = block_at(area, first)
        copy = (first - block.first) // block.stride
        row = block.rows.get(first - copy * block.stride)
        if not row or not row.write or (row.kind >= LONG and at + 1 == len(words)):
            raise ModbusError(ILLEGAL_ADDRESS)
        value = words[at]
        if row.kind >= LONG:
            at += 1
            high, low = (words[at], value) if low_first else (value, words[at])
            value = ((high ^ 0x8000) - 0x8000) * 0x10000 + low
        at += 1
        if value or not isinstance(row, Command):
            writes.append((first, row, block.n + copy, value))
    return writes
