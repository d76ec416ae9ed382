"""Decides when pages are let go and when garbage is collected.

Nothing can interrupt a collection, and the runtime would start one at any moment. So the heap is
looked at, and collected in good time, just after a sample has switched the outputs. Never letting
garbage fill the heap also keeps its far end in one piece, since the nearest gap is always used.
"""

import gc

from steelyard.hold import hold
from steelyard.portable import const, resident
from steelyard.ticks import elapsed_us, later
from steelyard_firmware.paging import pager

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_STARTING_BYTES = const(2500)  # of code between collections, so that what lasts lies close together
_FEWEST_BYTES = const(2000)
_MOST_BYTES = const(8000)  # more would make a collection too long
_FREE_PER_BYTE = const(10)  # two generations, each three times its code's size, and room to work
_SOON_US = const(40_000)
_SELDOM_US = const(1_000_000)


def free_bytes() -> int:
    return int(gc.mem_free())  # type: ignore[attr-defined]


def used_bytes() -> int:
    return int(gc.mem_alloc())  # type: ignore[attr-defined]


@resident
def relieve() -> None:
    """Let go of every page."""
    pager.age()
    pager.age()
    gc.collect()


class Memory:
    """Until `begin`, it collects whenever a little has been loaded."""

    def __init__(self) -> None:
        self._generation = _STARTING_BYTES
        self._aged = self._busy = False
        self._heap = self._limit = self._used = self._look_at = 0
        pager.before_load = self._before_load

    def begin(self, heap: int, clock: "Callable[[], int]") -> None:
        """`heap` is its size in bytes."""
        self._heap = heap
        self._clock = clock
        self._look_at = clock()
        pager.age()
        pager.age()
        self._collect()
        self._generation = max(_FEWEST_BYTES, min(_MOST_BYTES, self.room // _FREE_PER_BYTE))

    @property
    def room(self) -> int:
        """The free bytes, when the heap was last looked at."""
        return self._heap - self._used

    @resident
    def tend(self) -> None:
        now = self._clock()
        if self._busy or (not self._aged and elapsed_us(now, self._look_at) < 0):
            return
        self._busy = True
        try:
            before, self._used = self._used, self._limit if self._aged else used_bytes()
            self._look_at = later(now, _SELDOM_US if self._used == before else _SOON_US)
            if self._used >= self._limit:
                self._collect()
        finally:
            self._busy = False

    @resident
    def _before_load(self) -> None:
        if pager.loaded > self._generation and not self._busy:
            self._busy = True
            overdue, self._aged = self._aged, True
            pager.age()
            if overdue or not self._heap:
                self._collect()
            self._busy = False
        hold.breathe()

    def _collect(self) -> None:
        gc.collect()
        self._aged = False
        if self._heap:
            self._used = used_bytes()
            self._limit = (self._used + self._heap) // 2
