"""CRC-16/MODBUS. Over a frame together with its check bytes, it comes to 0."""

from array import array

from steelyard.portable import fast

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.portable import Shorts


def _table() -> "array[int]":
    # The CRC is linear, so each new bit doubles the table by XOR with the entries so far.
    table = array("H", [0])
    for bit in range(8):
        crc = 1 << bit
        for _ in range(8):
            crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
        table.extend(array("H", [entry ^ crc for entry in table]))
    return table


_TABLE = _table()


@fast
def crc16(data: bytearray, start: int, end: int) -> int:
    table: Shorts = _TABLE
    crc = 0xFFFF
    while start < end:
        crc = (crc >> 8) ^ table[(crc ^ data[start]) & 0xFF]
        start += 1
    return crc
