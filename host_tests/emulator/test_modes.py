"""The predictive filter and the temperature sensor, on the emulated Pico while a master polls."""

import dataclasses
import math

import pytest

from host_tests.circuitpython import on_pico
from host_tests.emulator import master as m
from steelyard_tools.emulator.circuitpython.rig import CircuitPythonRig
from steelyard_tools.emulator.ds18b20 import DS18B20Model
from steelyard_tools.emulator.image import CIRCUITPYTHON_IMAGE, ImageError
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

PIN = 22


def weight(master):
    high, low = master.read(0, 2)
    return high << 16 | low


def test_a_swinging_load_is_read_true_after_six_tenths_of_a_second_and_no_sample_is_lost():
    rig = Rig(settings=m.CALIBRATED | {"filter.mode": "predictive"})
    pico = rig.pico
    rig.start()
    pico.run_for(1200)
    master, began_ms = m.Master(rig), pico.now_ms

    def swing():
        t = (pico.now_ms - began_ms) / 1000
        share = 1 - math.exp(-t / 0.75) * math.cos(math.tau * 3 * t)
        rig.chip.counts = round(m.COUNTS_AT_4000 * share)
        alarm.schedule(1_000_000)

    alarm = pico.alarm(swing)
    swing()
    seen = []
    while pico.now_ms < began_ms + 2000:
        late = pico.now_ms > began_ms + 600
        seen += [weight(master)] * late
    assert len(seen) > 50
    assert all(abs(each - 4000) <= 4 for each in seen), seen  # it is given a sample each ms
    info = on_pico.call(rig, "info")
    assert (info["lost"], info["errors"]) == (0, 0)


@pytest.mark.parametrize("runtime", ["micropython", "circuitpython"])
def test_a_ds18b20_corrects_the_weight_and_is_missed_without_a_jump(runtime):
    make, wiring = Rig, m.pico_wiring()
    if runtime == "circuitpython":
        try:
            CIRCUITPYTHON_IMAGE.cached()
        except ImageError as error:
            pytest.skip(str(error))
        make, wiring = CircuitPythonRig, on_pico.wiring()
    wiring = dataclasses.replace(wiring, calibration_switch=None, temperature=PIN)
    rig = make(wiring, m.CALIBRATED | {"drift.zero_uvv": "0.4"})
    sensor = DS18B20Model(rig.pico, PIN)
    sensor.celsius = -5.5
    rig.chip.counts = m.COUNTS_AT_4000
    rig.start()
    rig.pico.run_until(lambda: on_pico.call(rig, "status")["stable"])
    status = on_pico.call(rig, "status")
    assert (status["temperature"], status["gross"]) == (-550, 4051)
    sensor.plugged = False
    rig.pico.run_until(lambda: "temperature sensor is missing" in rig.pico.usb.text)
    status, info = on_pico.call(rig, "status"), on_pico.call(rig, "info")
    assert (status["temperature"], status["gross"], status["stable"]) == (None, 4051, True)
    assert (info["lost"], info["errors"]) == (0, 0)
