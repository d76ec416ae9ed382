"""With the heap locked, any allocation is a MemoryError."""

import micropython

from host_tests.support.bench import Bench
from host_tests.support.master import rtu
from steelyard.ticks import MASK
from steelyard.weighing.converter import NO_SAMPLE


def test_weighing_and_live_reads_allocate_nothing():
    weigh_and_read({"filter.steady_d": 3, "filter.notch_hz": 700}, rtu("01 03 00 00 00 64"))


def test_nor_do_two_ranges_the_further_filters_and_the_dini_map():
    settings = {
        "com0.profile": "dini",
        "scale.range1_capacity": 100,
        "scale.range2_division": 5,
        "smoothing.cutoff_hz": 100,
        "smoothing.share": 500,
        "antipeak.peak_ms": 100,
        "antipeak.lock_d": 2,
        "tare.clear_when_empty": True,
    }
    for request in ("01 04 00 00 00 07", "01 03 00 64 00 08", "01 03 04 4C 00 05"):
        weigh_and_read(settings, rtu(request))


def test_nor_do_the_other_filter_modes_and_drift_compensation():
    for mode in ("predictive", "live-load"):
        settings = {"filter.mode": mode, "filter.live_time_ms": 500, "drift.creep_percent": 20}
        weigh_and_read(settings, rtu("01 03 00 00 00 02"))


def weigh_and_read(settings, request):
    bench = Bench(settings)
    bench.load(1)
    turn = replies = 0
    sample = NO_SAMPLE
    asking = False

    def read(now):
        nonlocal sample
        counts = sample
        sample = NO_SAMPLE
        return counts

    def readinto(buffer):
        nonlocal asking
        if not asking:
            return 0
        asking = False
        for i in range(8):
            buffer[i] = request[i]
        return 8

    def write(buffer, start, end):
        nonlocal replies
        replies += end == 5 + 2 * request[5]
        return end - start

    bench.chip.read, bench.line.readinto, bench.line.write = read, readinto, write
    parts = bench.transmitter._parts  # not step(), which would hide where the error came from
    micropython.heap_lock()
    try:
        while turn < 5000:
            turn += 1
            bench.time_us = (bench.time_us + 2501) & MASK
            if turn % 5 == 0:
                sample = 107374 + turn * 7919 % 97 + (turn // 1000 % 2) * turn * 50
            asking = turn % 50 == 0
            for part in parts:
                part.poll(bench.time_us)
    finally:
        micropython.heap_unlock()
    assert replies == 99
    assert bench.reading.valid
