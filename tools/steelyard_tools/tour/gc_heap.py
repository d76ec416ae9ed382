"""What a collection would leave of a MicroPython heap, worked out from a copy of 32-bit RAM.

The board is not disturbed, so it can be looked at in the middle of anything. As in py/gc.c, the
heap is blocks of 16 bytes with two bits each in a table, and any word that holds the address of a
chain's first block keeps that chain.
"""

import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass

from steelyard_tools.tour.target import Heap

_BLOCK = 16
_GAP = array("I", [6] * 640)  # of None: the firmware holds such lists while it looks for a gap
# Free, head, tail; a marked block is a head while a collection is under way.
_KINDS = ["".join(".hth"[byte >> shift & 3] for shift in (0, 2, 4, 6)) for byte in range(256)]


@dataclass(frozen=True)
class Area:
    """Addresses of the table, and of the blocks."""

    table: int
    start: int
    end: int

    @classmethod
    def find(cls, ram: bytes, base: int) -> "Area":
        """By the fields of mp_state_mem_area_t, which determine each other."""
        words = array("I", ram)
        for at in range(len(words) - 4):
            table, length, finalisers, start, end = words[at : at + 5]
            inside = base <= table < start < end <= base + len(ram)
            if inside and finalisers == table + length + 1 and end - start == length * 4 * _BLOCK:
                return cls(table, start, end)
        raise RuntimeError("there is no MicroPython heap in this RAM")


def after_collection(ram: bytes, base: int, area: Area, roots: Iterable[int]) -> Heap:
    """`roots` are the words of the registers, the stack and static data."""
    blocks = (area.end - area.start) // _BLOCK
    table = ram[area.table - base : area.table - base + blocks // 4]
    kinds = "".join(map(_KINDS.__getitem__, table))
    words = array("I", ram[area.start - base : area.end - base])
    spans = {
        area.start + found.start() * _BLOCK: found.span() for found in re.finditer("ht*", kinds)
    }
    unreached = set(spans)
    kept = bytearray(blocks)
    reached = unreached.intersection(roots)
    while reached:
        unreached -= reached
        contents = array("I")
        for address in reached:
            first, end = spans[address]
            if words[first * 4 : end * 4][: len(_GAP)] == _GAP:
                continue
            kept[first:end] = b"\1" * (end - first)
            contents += words[first * 4 : end * 4]
        reached = unreached.intersection(contents)
    return Heap(kept.count(0) * _BLOCK, max(map(len, kept.split(b"\1"))) * _BLOCK)
