"""The Laumas frames and live reads, with the heap locked."""

import micropython

from host_tests.support.bench import Bench
from host_tests.support.laumas import request
from host_tests.support.master import rtu
from steelyard.profiles.laumas.factory import SETTINGS
from steelyard.sessions import open_session


def replies(protocol, asked, kg):
    bench = Bench(dict(SETTINGS, **{"com0.profile": "laumas", "com0.protocol": protocol}))
    bench.load(kg)
    session = open_session(bench.transmitter.instrument, "com0", 260, print)
    asked = bytearray(asked)
    count = 0
    for turn in range(50):
        if turn == 1:  # the first may load tables of settings
            micropython.heap_lock()
        session.receive(asked, 0, len(asked), turn * 200_000)
        count += session.respond(turn * 200_000 + 5000) > 5
        bench.control.poll(turn * 200_000, False)
    micropython.heap_unlock()
    return count


def test_frames_and_live_reads_allocate_nothing():
    asking = [("modbus-rtu", rtu("01 03 00 00 00 12")), ("laumas-ascii", request("n"))]
    asking += [("laumas-" + name, b"") for name in ("fast", "fast-td", "rip", "hdrip", "hdripn")]
    for protocol, asked in asking:
        for kg in (-1, 12):
            assert replies(protocol, asked, kg) == 50, protocol
