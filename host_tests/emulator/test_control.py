"""Comparators, pins, the analog output and continuous formats on the emulated Pico."""

import pytest

from host_tests.emulator import master as m
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]


def test_a_comparator_drives_a_gpio_and_a_continuous_format_leaves_the_uart():
    settings = {
        "comparator1.mode": "at-least",
        "comparator1.value1": "3kg",
        "output2.function": "comparator1",
        "input5.function": "tare",
        "com1.protocol": "re-cont",
    }
    rig = Rig(settings={**m.CALIBRATED, **settings})
    output, tare_input = rig.wiring.outputs[1], rig.wiring.inputs[4]
    changes = []
    for pin in rig.wiring.outputs:
        rig.pico.watch(pin, lambda level, pin=pin: changes.append((pin, level)))
    bus = rig.buses["com1"]
    rig.chip.counts = m.COUNTS_AT_4000 // 2
    rig.start()
    rig.pico.run_until(lambda: b"ST,GS,+  2.000kg\r\n" in bus.received)
    assert changes == []

    rig.chip.counts = m.COUNTS_AT_4000
    rig.pico.run_for(45)
    assert changes == [(output, True)]
    rig.pico.run_until(lambda: b"ST,GS,+  4.000kg\r\n" in bus.received)
    assert {len(frame) for frame in bus.received.split(b"\r\n")[:-1]} == {16}

    rig.pico.drive(tare_input, False)
    rig.pico.run_until(lambda: b"ST,NT,+  0.000kg\r\n" in bus.received)
    assert changes == [(output, True), (output, False)]
    assert m.Master(rig).read_long(m.ERRORS) == 0


def test_the_pwm_pin_follows_the_weight_and_outputs_open_on_a_converter_fault():
    rig = Rig(settings={**m.CALIBRATED, "output1.function": "valid"})
    pin = rig.wiring.analog["pin"]

    def milliamps():
        high = 0
        for _ in range(500):
            rig.pico.run_for(0.003)
            high += rig.pico.level(pin)
        return 24 * high / 500

    rig.chip.counts = m.COUNTS_AT_4000
    rig.start()
    rig.pico.run_until(lambda: rig.pico.level(rig.wiring.outputs[0]))
    rig.pico.run_for(5)
    assert milliamps() == pytest.approx(10.4, abs=0.2)
    rig.chip.fault = "stuck-low"
    rig.pico.run_for(20)
    assert not rig.pico.level(rig.wiring.outputs[0])
    assert milliamps() == pytest.approx(3.6, abs=0.2)
