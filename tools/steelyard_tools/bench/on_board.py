"""Measurements that run on the board in place of main.py. Each prints one line of JSON."""

import gc
import json
import math
import time

import steelyard_wiring  # type: ignore[import-not-found]

from steelyard.transmitter import Transmitter
from steelyard_firmware.micropython.board import MicroPythonBoard
from steelyard_firmware.micropython.console import Console

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_EMPTY = 100_000
_SAMPLES = 400
_LAPS = 10  # each shifts the filter's blocks by a sample against those of motion and flow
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


def _counts(load: str, sample: int) -> int:
    """A pour goes through the comparators one by one, and each step through all at once."""
    rise = sample if load == "pour" else _SAMPLES * (sample // 23 + 1 & 1) if load == "steps" else 0
    return _EMPTY + sample * 7919 % 97 + 9000 * rise


def _weighing(rate_hz: int) -> "tuple[_Playback, Transmitter, Callable[[int], None]]":
    """The last takes a sample from the converter's supervision to the comparators."""
    board: Any = MicroPythonBoard(steelyard_wiring, Console())
    board.chip = chip = _Playback(rate_hz)
    transmitter = Transmitter(board)
    poll, compare = transmitter.scale.poll, transmitter.instrument.control.compare

    def work(now: int) -> None:
        poll(now)
        compare(now)

    return chip, transmitter, work


def swing_time(rate_hz: int) -> None:
    """From rest, a load that swings at 3 Hz with a time constant of 0.75 s."""
    chip, _, work = _weighing(rate_hz)
    overhead = min(_times(lambda now: None))
    times: list[int] = []
    for lap in range(3):
        for i in range(_SAMPLES, 0, -1):
            t = max(0, i + (lap - 1) * _SAMPLES) / rate_hz
            share = 1 - math.exp(-t / 0.75) * math.cos(6 * math.pi * t)
            chip.samples.append(_counts("rest", i) + round(430_000 * share))
        gc.collect()
        times += _times(work)
    times = times[_SAMPLES:]  # the first lap is at rest
    print(json.dumps({"swing": [sum(times) / len(times) - overhead, max(times) - overhead]}))


def sample_time(rate_hz: int) -> None:
    """At rest and in motion."""
    chip, transmitter, work = _weighing(rate_hz)
    overhead = min(_times(lambda now: None))
    totals = {"settling": 0, "rest": 0, "pour": 0, "steps": 0}
    worst = totals.copy()
    for _ in range(_LAPS):
        transmitter.scale.filter.restart()
        chip.samples.append(_EMPTY)
        work(-1)
        for name in ("settling", "rest", "pour", "steps"):
            chip.samples += [_counts(name, i) for i in range(_SAMPLES, 0, -1)]
            gc.collect()
            times = _times(work)
            totals[name] += sum(times)
            worst[name] = max(worst[name], max(times))
            assert transmitter.instrument.control.compared == (0xFF if name == "pour" else 0)
    result = {
        name: [totals[name] / _SAMPLES / _LAPS - overhead, worst[name] - overhead]
        for name in ("rest", "pour", "steps")
    }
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
