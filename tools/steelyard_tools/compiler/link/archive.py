"""The one file that holds a linked firmware, as `steelyard_firmware.paging.archive` reads it.

| Part | Layout, little-endian |
|---|---|
| Pages | Flags and a count, 8 bits each; that many pages to load first, 16 bits each; the code |
| Texts | Each a length of 16 bits, then JSON |
| Slots | A hash table for all look-ups: 30 bits of the key's CRC-32, begun from its table's number times the salt, or 0 if free; then twice a number, or twice a text's place plus one |
| Starts | Where each page starts, and the last one ends, 32 bits each. There is no page 0. |
| Tail | The number of slots and of pages, and the salt, 16 bits each |

What is read most often comes last, since littlefs finds a place in a file by walking back from its end.
"""  # noqa: E501

import json
import struct
from binascii import crc32
from collections.abc import Mapping, Sequence

from steelyard_tools.compiler import CompileError

_LARGEST_NUMBER = 1 << 28
_SALTS = range(40_503, 65_535, 202)


def _hashed(tables: Mapping[int, Mapping[str, object]]) -> tuple[int, dict[int, object]]:
    """With the first salt under which no two keys have the same hash."""
    for salt in _SALTS:
        entries = {
            (crc32(key.encode(), table * salt) & 0x3FFFFFFF) or 1: value
            for table, values in tables.items()
            for key, value in values.items()
        }
        if len(entries) == sum(map(len, tables.values())):
            return salt, entries
    raise CompileError("Two names have the same hash in the archive. Rename one.")


def pack(
    pages: Sequence[tuple[int, Sequence[int], bytes]], tables: Mapping[int, Mapping[str, object]]
) -> bytes:
    """Each page as its flags, its needs and its code."""
    salt, entries = _hashed(tables)
    count = len(entries) * 4 // 3 + 1
    records = [
        struct.pack(f"<BB{len(needs)}H", flags, len(needs), *needs) + code
        for flags, needs, code in pages
    ]
    starts = [0, 0]
    for record in records:
        starts.append(starts[-1] + len(record))
    texts: dict[bytes, int] = {}
    end = starts[-1]
    slots = [bytes(8)] * count
    for key, value in entries.items():
        if type(value) is int and abs(value) < _LARGEST_NUMBER:
            stored = value << 1
        else:
            text = json.dumps(value, separators=(",", ":")).encode()
            text = struct.pack("<H", len(text)) + text
            if text not in texts:
                texts[text], end = end, end + len(text)
            stored = texts[text] << 1 | 1
        slot = next(n % count for n in range(key, key + count) if not any(slots[n % count]))
        slots[slot] = struct.pack("<Ii", key, stored)
    tail = struct.pack("<HHH", count, len(records), salt)
    return b"".join([*records, *texts, *slots, struct.pack(f"<{len(starts)}I", *starts), tail])
