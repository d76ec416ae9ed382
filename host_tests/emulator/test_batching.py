"""Batching on the emulated Pico, under a Laumas master."""

import pytest
from umodbus.client.serial import rtu

from host_tests.emulator import master as m
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

COMMAND, STATE, EXCHANGE = 5, 49, 50


def test_it_batches_and_stays_off_after_a_reset():
    settings = {"application.kind": "batching", "com0.profile": "laumas"}
    settings |= {"batch.settle_ms": "50", "batch.end_ms": "0"}
    rig = Rig(settings=m.CALIBRATED | settings)
    rig.start()
    master = m.Master(rig)

    def ask(command, *words):
        for address, values in ((EXCHANGE, [*words, 0]), (COMMAND, [0]), (COMMAND, [command])):
            request = rtu.write_multiple_registers(1, address, values)
            rtu.parse_response_adu(master.bus.exchange(request, timeout_ms=2000), request)
        return master.read(EXCHANGE, 10)

    def outputs():
        return [n + 1 for n, pin in enumerate(rig.wiring.outputs) if rig.pico.level(pin)]

    def at(digits, expected):
        rig.chip.counts = m.COUNTS_AT_4000 * digits // 4000
        rig.pico.run_until(lambda: outputs() == expected)

    rig.pico.run_for(500)
    assert ask(2001, 0, 2000, 1, 1, 1)[9] == ask(2001, 0, 1500, 2, 2, 1)[9] == 2001
    ask(2031, 1, 0, 2)
    ask(201)
    for digits, expected in ((0, [1, 2]), (1600, [2]), (2004, []), (2004, [3]), (0, [1, 2])):
        at(digits, expected)
    assert ask(2100, 1)[:4] == [0, 2004, 0, 2000]
    assert master.read_long(m.ERRORS) == 0

    opened = []
    rig.pico.reset()
    for pin in rig.wiring.outputs[:3]:
        rig.pico.watch(pin, lambda level: level and opened.append(level))
    rig.pico.run_until(lambda: outputs() == [4], 5000)
    rig.pico.run_for(800)
    assert (master.read(STATE), ask(2100, 1)[5], ask(2020, 0, 0, 1, 1)[1]) == ([7], 1, 2004)
    assert not opened
