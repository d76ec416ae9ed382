"""The Laumas profile on the emulated Pico."""

import re

import pytest

from host_tests.emulator import master as m
from host_tests.support.laumas import frame, request
from steelyard.profiles.laumas.factory import SETTINGS
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

# The firmware reports its heap only at the start, before it has loaded what a master asks for.
MAIN = b"""
import gc, machine
from steelyard_firmware.run import run
machine.Pin(%d, machine.Pin.IN, machine.Pin.PULL_UP).irq(
    lambda pin: (gc.collect(), print("in use:", gc.mem_free(), "free")), machine.Pin.IRQ_FALLING
)
run()
"""


def test_it_answers_in_modbus_and_ascii_and_switches_with_100_kb_free():
    settings = {**m.CALIBRATED, **SETTINGS, "com0.profile": "laumas"}
    spare_input = m.pico_wiring().inputs[4]
    rig = Rig(
        settings={**settings, "com1.protocol": "laumas-ascii"},
        extra_files={"/main.py": MAIN % spare_input},
    )
    rig.chip.counts = m.COUNTS_AT_4000
    rig.start()
    master = m.Master(rig)
    rig.pico.run_until(lambda: master.read_long(7) == 4000)
    assert master.read(0, 32)[13] == 15
    assert rig.buses["com1"].exchange(request("t"), timeout_ms=1000) == frame("01004000t")
    master.write_long(18, 3000)
    rig.pico.run_until(lambda: rig.pico.level(rig.wiring.outputs[0]))
    assert master.read_long(m.ERRORS) == 0

    rig.pico.drive(spare_input, False)
    rig.pico.run_until(lambda: re.search(r"in use: \d+ free", rig.pico.usb.text))
    free = int(re.findall(r"in use: (\d+)", rig.pico.usb.text)[0])
    print(rig.pico.usb.text)
    assert free >= 100 * 1024
