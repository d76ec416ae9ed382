"""The belt with the heap locked."""

import micropython

from host_tests.support.belt import KG, BeltBench
from host_tests.support.master import rtu
from steelyard.sessions import open_session

EVERYTHING = {
    "com0.profile": "ramsey",
    "com0.protocol": "modbus-rtu",
    "belt.linearise": True,
    "belt_point1.load_kg_m": 10**6,
    "belt_tracking.enabled": True,
    "belt.length_m": 10**6,
    "belt_rate.enabled": True,
    "belt_output.totalizer": 1,
    "belt_pulse.weight": KG,
    "belt_analog.delay_m": 10**6,
    "belt_analog.delay_s": 1,
    "belt_batch.enabled": True,
    "belt_batch.weight": 1000 * KG,
}


def test_running_and_live_reads_allocate_nothing():
    for batch in (False, True):
        bench = BeltBench(EVERYTHING, load_kg=2)
        belt = bench.belt
        if batch:
            bench.operate("start")
        bench.forced_count = bench.count()
        session = open_session(bench.transmitter.instrument, "com0", 260, print)
        asked = [bytearray(rtu("01 03 00 2A 00 29")), bytearray(rtu("01 03 00 53 00 06"))]
        before, now, replies = bench.total(), bench.time_us, 0
        for turn in range(100):
            if turn == 2:  # the first may load tables of settings
                micropython.heap_lock()
            now += 50_000
            bench.forced_count += 75
            belt.poll(now)
            bench.control.poll(now, True)
            session.receive(asked[turn & 1], 0, 8, now)
            replies += session.respond(now + 5000) > 5
        micropython.heap_unlock()
        assert replies == 100
        assert bench.total() > before + 10 if batch else belt.meter.tracked
