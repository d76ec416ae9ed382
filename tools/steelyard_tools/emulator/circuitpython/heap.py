"""What a collection would leave of CircuitPython's heap, without disturbing the board."""

from array import array

from steelyard_tools.emulator.pico import RAM_START, Pico
from steelyard_tools.tour import gc_heap
from steelyard_tools.tour.target import Heap

_STACK_POINTER = 13
_STATIC_BYTES = 72 << 10
_SCRATCH = 0x20040000  # the stack ends here, and more static data begins
_STACK_LIMIT = _SCRATCH - (25 << 10)
_BYTES_PER_TABLE_BYTE = 64


def after_collection(pico: Pico) -> Heap | None:
    """Of the first area, which `deploy` makes nearly all there is. This errs low: whatever lies
    outside it is taken to be in use, and to keep what it points to. None during a reset."""
    ram = bytes(pico.ram)
    area = _first_area(ram)
    if area is None:
        return None
    registers = pico.registers
    outside = (
        ram[: area.table - RAM_START]
        + ram[area.end - RAM_START : _STACK_LIMIT - RAM_START]
        + ram[registers[_STACK_POINTER] - RAM_START :]
    )
    return gc_heap.after_collection(
        ram, RAM_START, area, array("I", outside) + array("I", registers)
    )


def _first_area(ram: bytes) -> gc_heap.Area | None:
    """Its mp_state_mem_area_t has one table more than MicroPython's."""
    words = array("I", ram[:_STATIC_BYTES] + ram[_SCRATCH - RAM_START :])
    areas = [
        gc_heap.Area(table, start, end)
        for table, length, finalisers, start, end in zip(
            words, words[1:], words[2:], words[4:], words[5:], strict=False
        )
        if finalisers == table + length + 1 and end - start == length * _BYTES_PER_TABLE_BYTE > 0
    ]
    return max(areas, key=lambda area: area.end - area.start, default=None)
