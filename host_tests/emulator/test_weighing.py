"""The whole firmware, booted from main.py, between a converter model and a Modbus master."""

import pytest

from host_tests.emulator import master as m
from steelyard.weighing import state
from steelyard_tools.emulator.rig import Rig

pytestmark = pytest.mark.usefixtures("image")

board = pytest.mark.board


def weighing_4000(chip="hx711", pio=True):
    rig = Rig(m.pico_wiring(chip, pio), m.CALIBRATED)
    rig.chip.counts = m.COUNTS_AT_4000
    rig.start()
    master = m.Master(rig)
    master.wait_for_status(m.STABLE)
    return rig, master


def test_a_load_on_the_hx711_comes_back_in_a_modbus_reply_on_both_ports():
    rig, master = weighing_4000()
    assert master.read_long(m.WEIGHT) == 4000
    assert m.Master(rig, "com1").read_long(m.WEIGHT) == 4000


@board
@pytest.mark.parametrize("pio", [True, False], ids=["pio", "bit-banged"])
@pytest.mark.parametrize("chip", ["hx711", "ads1232"])
def test_a_calibration_made_over_modbus_survives_a_reset(chip, pio):
    settings = {"lock.remote_calibration": "true", "motion.time_ms": "100"}
    rig = Rig(m.pico_wiring(chip, pio), settings)
    master = m.Master(rig)

    def load(counts):
        rig.chip.counts = counts
        rig.pico.run_for(100)
        master.wait_for_status(m.SIGNAL_STABLE)

    rig.chip.noise = 10
    rig.chip.counts = -50_000
    rig.start()
    load(-50_000)
    assert master.read_long(m.WEIGHT) == m.NO_WEIGHT
    master.write_long(m.CAPTURE_ZERO, 1)
    load(1_950_000)
    master.write_long(m.CAPTURE_POINT, 5000)
    rig.pico.reset()
    rig.chip.counts = 1_550_000
    rig.start()
    master.wait_for_status(m.STABLE)
    assert master.read_long(m.WEIGHT) == 4000
    assert master.read_long(m.ERRORS) == 0


@board
@pytest.mark.parametrize(
    ("chip", "pio", "fault", "reported"),
    [
        ("hx711", True, "stuck-low", state.STUCK),
        ("hx711", False, "stuck-low", state.STUCK),
        ("hx711", True, "stuck-high", state.ABSENT),
        ("ads1232", True, "unplugged", state.ABSENT),
    ],
)
def test_a_faulty_converter_is_reported_and_recovers_alone(chip, pio, fault, reported):
    """esphome 7214, DOUT stuck low; bogde/HX711 222, DOUT stuck high."""
    rig, master = weighing_4000(chip, pio)
    rig.chip.fault = fault
    rig.pico.run_for(250)
    assert master.read(m.STATE) == [reported]
    assert master.read(m.STATUS)[0] & (m.CONVERTER_FAULT | m.STABLE) == m.CONVERTER_FAULT
    assert master.read_long(m.WEIGHT) == m.NO_WEIGHT
    rig.chip.fault = "none"
    master.wait_for_status(m.STABLE)
    assert master.read_long(m.WEIGHT) == 4000


@board
def test_a_missed_clock_pulse_never_shows_as_a_wrong_weight():
    """bogde/HX711 75. DOUT is left at the last data bit, so only an even sample gives it away."""
    rig, master = weighing_4000()

    def weights_after_a_miss(counts):
        rig.chip.counts = counts
        rig.pico.run_for(30)
        rig.chip.miss_pulse(3)
        end_ms = rig.pico.now_ms + 300
        weights = []
        while rig.pico.now_ms < end_ms:
            weights.append(master.read_long(m.WEIGHT))
        return weights

    assert set(weights_after_a_miss(m.COUNTS_AT_4000 | 1)) == {4000}
    assert master.read_long(m.GLITCHES) == 1

    wakes = rig.chip.wakes
    weights = weights_after_a_miss(m.COUNTS_AT_4000 & ~1)
    assert set(weights) == {4000, m.NO_WEIGHT}
    assert weights[-1] == 4000
    assert rig.chip.wakes == wakes + 1


@board
def test_a_module_tied_to_10_samples_a_second_weighs_with_the_stock_wiring():
    rig = Rig(settings={**m.CALIBRATED, "motion.time_ms": "300"})
    rig.chip.speed = 10 / 80
    rig.chip.counts = m.COUNTS_AT_4000
    rig.start()
    master = m.Master(rig)
    master.wait_for_status(m.STABLE)
    assert master.read_long(m.WEIGHT) == 4000
    assert master.read_long(m.RESETS) == 0
