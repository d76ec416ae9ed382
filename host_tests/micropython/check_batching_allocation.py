"""The turns of a batch, and reads of its state, with the heap locked."""

import micropython

from host_tests.support.bench import Bench
from host_tests.support.master import rtu
from steelyard.sessions import open_session


def test_feeding_and_the_cut_off_allocate_nothing():
    settings = {"application.kind": "batching", "batch_formula1.steps": "1:200/100"}
    settings["com0.profile"] = "laumas"
    bench = Bench(settings)
    bench.run(1.5)
    app = bench.transmitter.instrument.applications.running
    app.start()
    bench.run(0.1)
    session = open_session(bench.transmitter.instrument, "com0", 260, print)
    asked = bytearray(rtu("01 03 00 31 00 01"))
    seen = set()
    bench.pour(0.2)
    for turn, _ in enumerate(bench.turns(0.1)):
        session.receive(asked, 0, len(asked), turn * 20_000)
        assert session.respond(turn * 20_000 + 5000) == 7
    while app.run.phase < 6:
        bench.time_us += 12_500
        now = bench.ticks_us()
        while bench.scale.poll(now):  # the fake chip allocates
            pass
        micropython.heap_lock()
        app.poll(now)
        session.receive(asked, 0, len(asked), now)
        replied = session.respond(now + 5000)
        micropython.heap_unlock()
        seen.add((bench.pins.outputs, replied))
    assert seen == {(3, 7), (2, 7), (0, 7)}
