"""The processor's stack, on which a request, an interjection and two pages' loading can pile up.

An RP2040 has 8 KB for it, just above the heap. That is too little, so it may grow into the last
5 KB of the heap, and the limit that MicroPython checks is moved to match.
"""

import gc
import struct
import sys

import machine
import micropython

from steelyard.portable import const, resident

_EXTRA_BYTES = const(5120)
_SPARE_BYTES = const(1024)  # of those, for C code, which does not check the limit
_CALL_BYTES = const(512)  # below this frame: the limit's own margin, and what the wiping needs
_PAGE_BYTES = const(600)  # a lean build loads pages in an interjection
_ESP32_BYTES = const(15_360)
_RP2040_BYTES = const(7936)
_RP2040_HEAP_END = const(0x20040000)
_RP2040_TOP = const(0x20042000)
_RP2350_TOP = const(0x20082000)
_STATE_BYTES = const(512)  # of `mp_state_ctx`, at most, before `sys.modules`


class Stack:
    def __init__(self) -> None:
        """Make it while the far end of the heap is still free."""
        self._size = _RP2040_BYTES if sys.platform == "rp2" else _ESP32_BYTES
        self._extra: bytearray | None = None
        on_a_pico = sys.platform == "rp2" and sys.implementation.name == "micropython"
        self._top_at = _find_top() if on_a_pico else 0
        if self._top_at and machine.mem32[self._top_at] == _RP2350_TOP:
            self._size = machine.mem32[self._top_at + 4]
        elif self._top_at:
            from uctypes import bytearray_at  # type: ignore[import-not-found, unused-ignore]

            self._extra = _end_of_heap()
            bottom = _RP2040_HEAP_END - _EXTRA_BYTES
            self._whole = bytearray_at(bottom, _RP2040_TOP - bottom)
            self._limit(_RP2040_BYTES + (_EXTRA_BYTES - _SPARE_BYTES if self._extra else 0))

    @resident
    def left(self) -> int:
        """Before MicroPython raises an error, in a Pico's bytes: an ESP32 needs twice as many."""
        used = int(micropython.stack_use())  # type: ignore[attr-defined, unused-ignore]
        return self._size - used if self._size != _ESP32_BYTES else (self._size - used) // 2

    @resident
    def room(self) -> int:
        return self.left() - (_PAGE_BYTES if self._extra else 0)

    @resident
    def wipe(self) -> None:
        """The collector would take what old frames have left there for live references."""
        unused = self.left() - _CALL_BYTES
        if self._extra and unused > 0:
            struct.pack_into(f"{unused}s", self._whole, _SPARE_BYTES, b"")

    def close(self) -> None:
        """A soft reset gives the buffer back to the heap, and would leave the limit as it is."""
        if self._extra:
            self._limit(_RP2040_BYTES)

    def _limit(self, size: int) -> None:
        machine.mem32[self._top_at + 4] = self._size = size


def _find_top() -> int:
    """Where py/mpstate.h has `stack_top`, which `stack_limit` follows; or 0 if it is not so."""
    modules = id(sys.modules)
    for at in range(modules - _STATE_BYTES, modules, 4):
        top, limit = machine.mem32[at], machine.mem32[at + 4]
        if top in (_RP2040_TOP, _RP2350_TOP) and _RP2040_BYTES <= limit <= 2 * _RP2040_BYTES:
            return at
    return 0


def _end_of_heap() -> "bytearray | None":
    """The nearest gap that is large enough is always used, so those before it are filled first."""
    from uctypes import addressof  # type: ignore[import-not-found, unused-ignore]

    gc.collect()
    fillers: list[list[None]] = []
    probes = []
    try:
        while True:
            probe = bytearray(_EXTRA_BYTES)
            beyond = _RP2040_HEAP_END - addressof(probe) - _EXTRA_BYTES
            if not beyond:
                return probe
            probes.append(probe)
            try:
                fillers.append([None] * ((beyond - _EXTRA_BYTES) // 4))
            except MemoryError:
                pass  # the probe is in an earlier gap
    except MemoryError:
        return None
    finally:
        for filler in fillers:
            filler.clear()  # which frees it at once, whatever still points to it
