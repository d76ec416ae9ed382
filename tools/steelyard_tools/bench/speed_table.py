"""The table of docs/speed.md. Its targets are for machine code."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from pathlib import Path
from typing import Any

from steelyard_tools.bench import speed
from steelyard_tools.bench.polling import Latency
from steelyard_tools.emulator.image import PICO_IMAGE

COLUMNS = ("Measure, emulated", "Machine code", "Bytecode", "Target", "Met")

_POLLS = 61
_FULL_RATES_HZ = {True: 1000, False: 175}  # what the ADS1220 is asked for, by `native`
_LOADS = {"rest": "at rest", "pour": "in a pour", "steps": "with steps"}

Pair = list[Future[Any]]  # with machine code, and without


def _row(
    measure: str, pair: Pair, show: Callable[[Any], str], target: str, met: Callable[[Any], bool]
) -> list[str]:
    results = [future.result() for future in pair]
    return [measure, *map(show, results), target, "yes" if met(results[0]) else "**no**"]


def _reply(times: Latency) -> str:
    return f"median {times.median:.2f} ms, worst {times.worst:.2f} ms"


def _sample_row(rate_hz: int, load: str, pair: Pair) -> list[str]:
    return _row(
        f"One sample at {rate_hz}/s, {_LOADS[load]}",
        pair,
        lambda times: "mean {:,.0f} µs, worst {:,.0f} µs".format(*times[load]),
        "500 µs, 700 µs",
        lambda times: times[load][0] <= 500 and times[load][1] < 700,
    )


def _swing_row(rate_hz: int, pair: Pair) -> list[str]:
    period_us = 1e6 / rate_hz
    return _row(
        f"One sample at {rate_hz}/s, predictive, in a swing",
        pair,
        lambda times: "mean {:,.0f} µs, worst {:,.0f} µs".format(*times["swing"]),
        f"mean {period_us:,.0f} µs",
        lambda times: times["swing"][0] < period_us,
    )


def _peer_row(count: int, ours: Pair, theirs: Future[dict[int, Latency]]) -> list[str]:
    median = theirs.result()[count].median
    ratios = [f"{median / each.result()[count].median:.1f} times as long" for each in ours]
    return [f"The same from micropython-modbus: {median:.1f} ms", *ratios, "", ""]


def rows(peer: Path | None) -> list[list[str]]:
    """`peer` is a checkout of micropython-modbus, to time as well."""
    PICO_IMAGE.cached()
    with ProcessPoolExecutor(os.cpu_count()) as pool:

        def both(measure: Callable[..., object], *arguments: object) -> Pair:
            return [pool.submit(measure, native, *arguments) for native in (True, False)]

        samples = {rate_hz: both(speed.sample_time, rate_hz) for rate_hz in (960, 80)}
        swings = {rate_hz: both(speed.swing_time, rate_hz) for rate_hz in (960, 80)}
        replies = both(speed.latencies, _POLLS)
        workflows = both(speed.latency_with_workflows, _POLLS)
        load = [pool.submit(speed.full_load, n, 1, rate) for n, rate in _FULL_RATES_HZ.items()]
        frames = both(speed.frames_a_second, 0.5)
        allocated = both(speed.allocation)
        start = both(speed.first_reply_s)
        theirs = pool.submit(speed.peer_latencies, peer, _POLLS) if peer else None
    return [
        *(_sample_row(rate, name, pair) for rate, pair in samples.items() for name in _LOADS),
        *(_swing_row(rate, pair) for rate, pair in swings.items()),
        _row(
            "Reply to 5 registers",
            replies,
            lambda times: _reply(times[5]),
            "2.3 ms, 4 ms",
            lambda times: times[5].median <= 2.3 and times[5].worst <= 4,
        ),
        *([_peer_row(5, replies, theirs)] if theirs else []),
        _row(
            "Reply to 42 registers",
            replies,
            lambda times: _reply(times[42]),
            "median 4 ms",
            lambda times: times[42].median <= 4,
        ),
        *([_peer_row(42, replies, theirs)] if theirs else []),
        _row("Reply with workflows running", workflows, _reply, "4 ms", lambda t: t.worst < 4),
        _row(
            "Full load",
            load,
            "{lost} of {samples} samples lost, {answered} of {polls} polls answered".format_map,
            "none lost, all answered",
            lambda full: not full["lost"] and full["answered"] == full["polls"],
        ),
        _row("Continuous output", frames, "{:.0f} frames/s".format, "300", lambda n: n >= 300),
        _row(
            "Heap allocated while running",
            allocated,
            "{bytes} bytes".format_map,
            "0",
            lambda used: not used["bytes"],
        ),
        _row("Power-on to first reply", start, "{:.2f} s".format, "2 s", lambda s: s <= 2),
    ]
