"""A run of the whole transmitter, boiled down to a checksum, for comparing runtimes."""

from binascii import crc32

from host_tests.support.bench import Bench
from host_tests.support.master import rtu


def trace():
    """The samples are made from integers alone, so that every runtime gets the same ones."""
    bench = Bench(
        {
            "motion.time_ms": 100,
            "flow.window_ms": 500,
            "calibration.points": [[-(10**9), -5 * 10**12], [10**9, 4 * 10**12]],
            "comparator1.mode": "outside",
            "comparator1.value1": -900,
            "comparator1.value2": 2000,
            "comparator1.hysteresis": 30,
            "output1.function": "comparator1",
        }
    )
    levels = [0] * 30 + [-8000000] * 20 + list(range(-900000, 1500000, 40000)) + [8200000] * 20
    bench.forced = [107374 + level + n * 7919 % 97 for n, level in enumerate(levels + [300] * 40)]
    bench.forced[20] = 4194303
    checksum = turn = 0
    while bench.forced:
        r = bench.run(0.0125)
        seen = (r.signal, r.gross, r.net, r.flow, r.stable, r.overload, r.underload, r.centre_zero)
        checksum = crc32(repr((seen, bench.pins.outputs, bench.dac.code)).encode(), checksum)
        turn += 1
        if turn % 20 == 0:
            checksum = crc32(bench.exchange(rtu("01 03 00 00 00 2A"), 0.003), checksum)
    return checksum
