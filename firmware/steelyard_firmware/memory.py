"""Decides when pages are let go and when garbage is collected.

Nothing can interrupt a collection, and the runtime would start one at any moment. So the heap is
looked at, and collected in good time, just after a sample has switched the outputs.

Objects never move, so a heap in use is soon all small gaps. One large one is kept by filling it
with garbage after each collection. An allocation that fits nowhere else makes the runtime collect,
and then finds it.
"""

import gc

from steelyard.hold import hold
from steelyard.portable import const, resident
from steelyard.ticks import elapsed_us, later
from steelyard_firmware.paging import pager

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# The size of a generation of pages.
_STARTING_BYTES = const(8000)  # small, so that what lasts lies close together
_FEWEST_BYTES = const(3000)
_MOST_BYTES = const(10_000)  # more would make a collection too long
_WORKING_BYTES = const(20_000)  # of the free heap; a generation may have a quarter of the rest

_LARGEST_GAP = const(8192)
_SMALLEST_GAP = const(1536)
_RESERVE_BYTES = const(2400)  # two open files on an rp2
_FREE_PER_GAP = const(8)
_MOST_GAPS = const(6)
_AMPLE_BYTES = const(64_000)  # with that much free, any gap will do
_LOOKS_APART = const(20)  # times as long as one takes
_MOST_PUT_OFF = const(8)  # pauses in a row, since a stream may never stop
_SELDOM_US = const(60_000_000)


def free_bytes() -> int:
    return int(gc.mem_free())  # type: ignore[attr-defined]


def used_bytes() -> int:
    return int(gc.mem_alloc())  # type: ignore[attr-defined]


class Memory:
    """Until `begin`, it collects whenever a little has been loaded."""

    def __init__(self, wipe_stack: "Callable[[], object]" = bool) -> None:
        self._wipe_stack = wipe_stack
        self._reserve: list[None] = []
        self._generation = _STARTING_BYTES
        self._due = self._announced = self._collected = self._cramped = self._busy = False
        self._idle = False
        self._put_off = 0
        self._heap = self._limit = self._used = self._look_at = self._gap = self._most = 0
        pager.before_load = self._before_load
        hold.make_room = self.make_room

    def begin(self, heap: int, clock: "Callable[[], int]", grows: bool = False) -> None:
        """`heap` is its size in bytes. If it `grows`, looking for a gap would make it do so."""
        self._clock = clock
        pager.end_start()
        pager.relieve()
        self._heap = heap
        self._used = used_bytes()
        room = heap - self._used
        self._generation = self._most = min(_MOST_BYTES, (room - _WORKING_BYTES) // 4)
        if not grows:
            self._gap = max(2 * _SMALLEST_GAP, min(_LARGEST_GAP, room // _FREE_PER_GAP))
        self._collect()
        self._look(clock())

    @resident
    def make_room(self) -> None:
        """See `hold.with_room`."""
        self._wipe_stack()
        pager.relieve()
        self._reserve.clear()

    @resident
    def tend(self) -> bool:
        """Measuring the heap takes a quarter as long as collecting it, so each gets a pause.

        True if the next pause is for a collection.
        """
        now = self._clock()
        if self._busy:
            return False
        if hold.driving and self._put_off < _MOST_PUT_OFF:  # the master would find the bus taken
            self._put_off += 1
            return self._announced
        self._put_off = 0
        self._busy = True
        try:
            if self._announced:
                self._collect()
            elif self._collected or (not self._due and self._is_time_to_look(now)):
                self._look(now)
        finally:
            self._busy = False
        self._announced = self._due
        return self._due

    def _is_time_to_look(self, now: int) -> bool:
        """A board that allocates nothing is left alone, until a long turn says that it is busy."""
        waited_us = elapsed_us(now, self._look_at)
        return waited_us >= (_SELDOM_US if self._idle and not hold.interjecting else 0)

    def _look(self, now: int) -> None:
        before, self._used = self._used, used_bytes()
        self._look_at = later(now, _LOOKS_APART * elapsed_us(self._clock(), now))
        self._idle = self._used == before
        if self._used < before - _SMALLEST_GAP and not self._collected:  # the runtime has
            self._keep_gap()
            self._collected = True
            return
        if not self._collected:
            self._due = 2 * self._used - before >= self._limit  # by the next look, at this rate
            return
        self._collected = False
        self._limit = (self._used + self._heap) // 2
        room, generation = self._heap - self._used, self._generation
        if room < generation + _FEWEST_BYTES:
            generation -= generation // 4
        elif room > 2 * generation + _FEWEST_BYTES and not self._cramped:
            generation += generation // 16
        self._generation = max(_FEWEST_BYTES, min(self._most, generation))

    @resident
    def _before_load(self) -> None:
        self._idle = False
        if pager.loaded > self._generation and not self._busy:
            self._busy = self._due = True
            pager.age()
            if not self._heap:
                self._collect()
            self._busy = False
        hold.breathe()

    def _collect(self) -> None:
        if self._cramped:  # pages are what lies in the gaps, and they can go
            self._generation = max(_FEWEST_BYTES, self._generation // 2)
            pager.age()
        self._wipe_stack()
        gc.collect()
        hold.breathe()
        self._keep_gap()
        self._due = False
        self._collected = True

    def _keep_gap(self) -> None:
        """The last that is large enough, since the nearest is always used first."""
        size = self._gap
        most = _MOST_GAPS if self._heap - self._used < _AMPLE_BYTES else 1
        gaps: list[list[None]] = []
        with hold:
            gc.disable()  # or a failure would collect again
            if size and not self._reserve:
                try:
                    self._reserve = [None] * (_RESERVE_BYTES // 4)
                except MemoryError:
                    pass
            while size >= _SMALLEST_GAP and len(gaps) < most:
                try:
                    gaps.append([None] * (size // 4))
                except MemoryError:
                    if gaps:
                        break
                    size = size * 2 // 3
            gc.enable()
            if gaps:
                gaps.pop()
            for gap in gaps:
                gap.clear()  # which frees it at once
        self._cramped = size < self._gap * 2 // 3
        gaps.append([None] * 4)  # this overwrites the addresses in this frame
        self._wipe_stack()
