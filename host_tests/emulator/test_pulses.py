"""The speed sensor's counter on the emulated Pico."""

import dataclasses
import re

import pytest

from host_tests.emulator.master import pico_wiring
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

PIN = 21
PULSES = 600
# It reads as fast as it can, but for a spell with interrupts off, as in a flash write.
MAIN = b"""
import machine, micropython, time
from steelyard_firmware.micropython.pulses import open_counter
counter = open_counter(21, "rp2")
print("ready")
began = time.ticks_ms()
micropython.heap_lock()
while time.ticks_diff(time.ticks_ms(), began) < 100:
    counter.count()
micropython.heap_unlock()
state = machine.disable_irq()
for _ in range(5000):
    pass
machine.enable_irq(state)
time.sleep_ms(300)
print("counted", counter.count(), "pulses")
"""


def test_no_pulse_is_lost_at_2_khz_and_no_spike_is_counted():
    wiring = dataclasses.replace(pico_wiring(), inputs=[], pulses=PIN)
    pico = Rig(wiring, extra_files={"/main.py": MAIN}).pico
    pico.run_until(lambda: "ready" in pico.usb.text, 20_000)
    # Each level and its microseconds: a pulse, with a spike in each half.
    shape = [(False, 100), (True, 5), (False, 145), (True, 100), (False, 5), (True, 145)]
    steps = iter(shape * PULSES)

    def step():
        for level, us in steps:
            pico.drive(PIN, level)
            alarm.schedule(us * 1000)
            return

    alarm = pico.alarm(step)
    alarm.schedule(1_000_000)
    pico.run_until(lambda: "pulses" in pico.usb.text or "Error" in pico.usb.text)
    assert re.findall(r"counted (\d+)", pico.usb.text) == [str(PULSES)], pico.usb.text
