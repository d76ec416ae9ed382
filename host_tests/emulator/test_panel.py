"""The front panel on the emulated Pico."""

import dataclasses

import pytest

from host_tests.emulator import master as m
from host_tests.support.panel import PanelBench
from host_tests.support.ssd1306 import SSD1306Model
from steelyard_firmware.drivers.ssd1306 import SSD1306
from steelyard_tools.emulator.i2c import I2cBus
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

TARE_KEY = 10


def picture(kg, *keys):
    """What the same code draws on CPython."""
    display = SSD1306Model(64)
    bench = PanelBench({"motion.range_d": 0}, SSD1306(display, 0x3C, 64), kg=kg)
    bench.press(*keys)
    bench.run(0.5, 500)
    return display.memory


def test_a_refresh_loses_no_sample_even_with_no_queue_to_hold_one():
    wiring = dataclasses.replace(
        m.pico_wiring("ads1220", pio=False),
        inputs=[],
        i2c={"bus": 0, "sda": 20, "scl": 21},
        panel={"chip": "ssd1306", "height": 64, "down": TARE_KEY},
    )
    rig = Rig(wiring, {**m.CALIBRATED, "motion.range_d": "0", "converter.rate_hz": "330"})
    display = SSD1306Model(64)
    I2cBus(rig.pico, rig.pico.i2c[0], display)
    chip = rig.chip
    gross, net = picture(4), picture(4, "down")
    chip.counts = m.COUNTS_AT_4000 // 4
    rig.start()
    rig.pico.run_for(1500)  # the first picture reads its code from flash
    chip.counts = m.COUNTS_AT_4000 // 2

    unread = []  # so far, as each conversion ends
    measure = chip._measure

    def counting(signal):
        unread.append(chip.conversions - chip.samples_read)
        return measure(signal)

    chip._measure = counting
    assert display.memory != gross
    rig.pico.run_until(lambda: display.memory == gross and len(unread) > 300, 3000)
    assert unread[-1] - unread[0] == 0

    rig.pico.drive(TARE_KEY, False)
    rig.pico.run_for(40)
    rig.pico.drive(TARE_KEY, None)
    rig.pico.run_until(lambda: display.memory == net, 1500)
