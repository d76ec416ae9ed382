"""MicroPython's heap and ESP-IDF's, from a copy of the ESP32's RAM. The board is not disturbed."""

from array import array

from steelyard_tools.tour import gc_heap
from steelyard_tools.tour.gc_heap import Area
from steelyard_tools.tour.target import Heap

RAM = 0x3FFAE000
RAM_BYTES = 0x52000

_BLOCK = 16
_STACK_LIMIT = 15360
_STATE_WORDS = 512  # mp_state_ctx_t has the thread's state, then the roots, then the first area
_CALL_BYTES = 512  # the stack that the call to the host adds


def areas(ram: bytes) -> list[Area]:
    """In the order in which MicroPython took them."""
    words = array("I", ram)
    found = []
    at = _first_area(ram, words)
    while at:
        following, table, _, _, start, end = words[at : at + 6]
        found.append(Area(table, start, end))
        at = following and _index(following)
    return found


def after_collection(ram: bytes, registers: bytes, stack_used: int) -> Heap:
    words = array("I", ram)
    first = _first_area(ram, words)
    thread = words.index(_STACK_LIMIT, first - _STATE_WORDS, first) - 1
    top = words[thread]
    stack = words[_index(top - stack_used - _CALL_BYTES) : _index(top)]
    roots = array("I", registers[: len(registers) & ~3]) + words[thread:first] + stack
    return _collect_as_one(ram, sorted(areas(ram), key=lambda area: area.start), roots)


def _first_area(ram: bytes, words: "array[int]") -> int:
    """Its record is in static data, which lies below all the others."""
    return words.index(Area.find(ram, RAM).table) - 1


def _collect_as_one(ram: bytes, parts: list[Area], roots: "array[int]") -> Heap:
    """Objects refer across areas, so make one of them all, with an empty object in each gap."""
    blank = bytearray(len(ram))
    kinds: list[int] = []
    for area in parts:
        if gap := (area.start - parts[0].start) // _BLOCK - len(kinds):
            roots.append(parts[0].start + len(kinds) * _BLOCK)
            kinds += [1] + [2] * (gap - 1)
        table = ram[area.table - RAM :][: (area.end - area.start) // _BLOCK // 4]
        kinds += (byte >> shift & 3 for byte in table for shift in (0, 2, 4, 6))
        blank[area.start - RAM : area.end - RAM] = ram[area.start - RAM : area.end - RAM]
    kinds += [0] * (-len(kinds) % 4)
    fours = zip(*[iter(kinds)] * 4, strict=True)
    blank += bytes(a | b << 2 | c << 4 | d << 6 for a, b, c, d in fours) + b"\0"
    whole = Area(RAM + len(ram), parts[0].start, parts[-1].end)
    return gc_heap.after_collection(bytes(blank), RAM, whole, roots)


def _index(address: int) -> int:
    return (address - RAM) // 4
