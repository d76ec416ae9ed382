"""Measurements that run on the board in place of main.py. Each prints one line of JSON."""

import gc
import json
import time

import steelyard_wiring  # type: ignore[import-not-found]

from steelyard.transmitter import Transmitter
from steelyard_firmware.board import MicroPythonBoard
from steelyard_firmware.console import Console

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_SAMPLES = 400
_clock: "Any" = time
_heap: "Any" = gc


class _Playback:
    """A chip whose `read` is a built-in, so that next to nothing is spent in it."""

    counts_per_mvv = 2147484
    settle_samples = 0
    depth = 8

    def __init__(self, rate_hz: int) -> None:
        self.rate_hz = rate_hz
        self.samples: list[int] = []
        self.read = self.samples.pop  # so the time must always be -1

    def reset(self, now: int) -> None:
        pass

    def select_rate(self, rate_hz: int) -> None:
        pass


def _times(work: "Callable[[int], object]") -> "list[int]":
    times = [0] * _SAMPLES
    ticks = _clock.ticks_us
    for i in range(_SAMPLES):
        began = ticks()
        work(-1)
        times[i] = ticks() - began
    return times


def sample_time(rate_hz: int) -> None:
    """From the converter's supervision to the comparators, at rest and in a pour through them."""
    board: Any = MicroPythonBoard(steelyard_wiring, Console())
    board.chip = chip = _Playback(rate_hz)
    transmitter = Transmitter(board)
    poll, compare = transmitter.scale.poll, transmitter.instrument.control.compare

    def work(now: int) -> None:
        poll(now)
        compare(now)

    overhead = min(_times(lambda now: None))
    result: dict[str, Any] = {}
    for name, slope in (("rest", 0), ("rest", 0), ("pour", 9000)):  # the first is to settle
        chip.samples += [100000 + i * 7919 % 97 + i * slope for i in range(_SAMPLES, 0, -1)]
        times = _times(work)
        result[name] = [sum(times) / _SAMPLES - overhead, max(times) - overhead]
    assert transmitter.instrument.control.compared == 0xFF
    print(json.dumps(result))


def _allocated_after(transmitter: Transmitter, duration_ms: int) -> int:
    end = _clock.ticks_ms() + duration_ms
    while _clock.ticks_ms() < end:
        transmitter.step()
    return int(_heap.mem_alloc())


def allocation(warm_up_ms: int, duration_ms: int) -> None:
    """The whole loop with the real drivers, while the host polls and listens."""
    transmitter = Transmitter(MicroPythonBoard(steelyard_wiring, Console()))
    print("started")
    gc.collect()
    gc.disable()
    before = _allocated_after(transmitter, warm_up_ms)
    used = _allocated_after(transmitter, duration_ms) - before
    print(json.dumps({"bytes": used, "errors": transmitter.instrument.errors}))
