"""Interjects into a bench at every line of the core. Only CPython can trace that."""

import sys
from contextlib import contextmanager
from pathlib import Path

import steelyard
from host_tests.support.stalling import TICK_US, tick
from steelyard.hold import hold

CORE = str(Path(steelyard.__file__).parent)


@contextmanager
def at_every_line(bench, look=lambda: None):
    """Interjects before each line of the core, then calls `look`. Time stands still in a hold."""

    def trace(frame, event, argument):
        if not frame.f_code.co_filename.startswith(CORE):
            return None
        if event == "line":
            bench.transmitter._weighing.polled_at -= TICK_US  # so that it is never too soon
            if hold.depth or bench.transmitter._running is bench.transmitter._weighing:
                bench.transmitter.interject()
            else:
                tick(bench)
                look()
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(before)


def record_outputs(bench):
    """The patterns that the output pins go through from now on."""
    seen = [bench.pins.outputs]

    def write_outputs(closed):
        bench.pins.outputs = closed
        if closed != seen[-1]:
            seen.append(closed)

    bench.pins.write_outputs = write_outputs
    return seen
