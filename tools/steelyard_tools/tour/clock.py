"""Runs the board, and keeps the record of what happened when."""

import random
from collections import deque
from collections.abc import Callable

from steelyard_tools.tour.report import Delays, Incidents, Low, Report
from steelyard_tools.tour.target import Heap, Target

_SLICE_MS = 1
_HEAP_PERIOD_MS = 100


class Surprise(Exception):
    """The step cannot go on. It has been noted in the report."""


class Silence(Surprise):
    """The board did not answer."""


class Clock:
    def __init__(self, target: Target, seed: int) -> None:
        self.target = target
        self.report = Report()
        self.random = random.Random(seed)
        self.step = "the start"
        self.doing = ""
        self.background: list[Callable[[], None]] = []
        """Each is called about once a millisecond."""
        self.erases: deque[tuple[float, float]] = deque(maxlen=256)
        self._resets = target.resets
        self._next_look_ms = 0.0

    @property
    def now_ms(self) -> float:
        return self.target.now_ms

    @property
    def where(self) -> str:
        return f"{self.step}: {self.doing}" if self.doing else self.step

    def until(self, condition: Callable[[], object], timeout_ms: float) -> bool:
        deadline_ms = self.now_ms + timeout_ms
        while not condition():
            if self.now_ms >= deadline_ms:
                return False
            self._tick()
        return True

    def pause(self, duration_ms: float) -> None:
        self.until(lambda: False, duration_ms)

    def expect(self, condition: Callable[[], object], what: str, timeout_ms: float = 3000) -> None:
        if not self.until(condition, timeout_ms):
            raise self.surprise(f"{what} did not come within {timeout_ms} ms")

    def require(self, holds: object, otherwise: str) -> None:
        if not holds:
            raise self.surprise(otherwise)

    def surprise(self, text: str) -> Surprise:
        self.note(self.report.wrong, text)
        return Surprise(text)

    def silence(self, who: str) -> Silence:
        self.note(self.report.unanswered, who)
        return Silence(who)

    def note(self, incidents: Incidents, text: str, count: int = 1) -> None:
        incidents.note(f"{text} (in {self.where})", count)

    def erased_ms(self, start_ms: float, end_ms: float) -> float:
        return sum(max(0, min(end, end_ms) - max(start, start_ms)) for start, end in self.erases)

    def note_delay(
        self, plain: Delays, in_erase: Delays, start_ms: float, end_ms: float, what: str
    ) -> None:
        erased_ms = self.erased_ms(start_ms, end_ms)
        detail = f"{what}, at {start_ms:.0f} ms" + (f", during {self.doing}" if self.doing else "")
        detail += f", {erased_ms:.0f} ms of it erasing" if erased_ms else ""
        (in_erase if erased_ms else plain).note(end_ms - start_ms, self.step, detail)

    def look_at_heap(self) -> Heap:
        heap, report = self.target.heap(), self.report
        if report.free is None or heap.free < report.free.size:
            report.free = Low(heap.free, self.where)
        if report.largest is None or heap.largest < report.largest.size:
            report.largest = Low(heap.largest, self.where)
        if heap.stack_left is not None and (
            not report.stack or heap.stack_left < report.stack.size
        ):
            report.stack = Low(heap.stack_left, self.where)
        self._next_look_ms = self.now_ms + _HEAP_PERIOD_MS
        return heap

    def _tick(self) -> None:
        target = self.target
        target.run_for(_SLICE_MS)
        self.erases += target.take_erases()
        if target.resets != self._resets:
            self._resets = target.resets
            self.note(self.report.resets, "reset")
        for look in self.background:
            look()
        if self.now_ms >= self._next_look_ms and not target.heap_probe_disturbs:
            self.look_at_heap()
