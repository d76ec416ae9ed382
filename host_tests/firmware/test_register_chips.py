"""The ADS1220 and NAU7802 drivers under the core's `Converter`, against their strict models."""

import pytest

from steelyard.ticks import MASK
from steelyard.weighing import state
from steelyard.weighing.converter import NO_SAMPLE, Converter
from steelyard_tools.emulator.ads1220 import ADS1220Model
from steelyard_tools.emulator.bench import Violation
from steelyard_tools.emulator.nau7802 import NAU7802Model

PINS = {"clock": 6, "data": 7, "command": 8, "ready": 9}
LOAD = 123_456

both_chips = pytest.mark.parametrize("name", ["ads1220", "nau7802"])


class Wired:
    def __init__(self, world, name, rate_hz=320):
        from machine import I2C, Pin

        from steelyard_firmware.micropython.parts import open_chip

        self.world = world
        self.model = ADS1220Model(world, **PINS) if name == "ads1220" else NAU7802Model(world)
        self.model.counts = LOAD
        world.i2c_devices.append(self.model)
        self.i2c = I2C(0, sda=Pin(20), scl=Pin(21), freq=400_000, timeout=1000)
        chip = open_chip({"chip": name, **PINS}, False, self.i2c)
        self.converter = Converter(chip, rate_hz, self.now)
        self.longest_us = 0

    @property
    def now(self):
        return self.world.ticks_us() & MASK

    def run(self, duration_ms):
        """The samples that were believed."""
        samples = []
        end_ns = self.world.now_ns + duration_ms * 1e6
        while self.world.now_ns < end_ns:
            now = self.now
            samples.append(self.converter.read(now))
            self.longest_us = max(self.longest_us, self.now - now)
            self.world.wait(100)
        return [sample for sample in samples if sample != NO_SAMPLE]


@both_chips
@pytest.mark.parametrize("counts", [-1000, 0, 1, 0x555555, 0x7FFFFE, -0x7FFFFF])
def test_a_sample_is_read_with_its_sign(world, name, counts):
    wired = Wired(world, name)
    wired.model.counts = counts
    assert set(wired.run(350)) == {counts}


@pytest.mark.parametrize(
    ("name", "wanted", "nearest"),
    [
        *(("ads1220", rate, rate) for rate in (20, 45, 90, 175, 330, 600)),
        ("ads1220", 1, 20),
        *(("nau7802", rate, rate) for rate in (10, 20, 40, 80, 320)),
        ("nau7802", 200, 80),
    ],
)
def test_the_nearest_rate_is_selected_and_no_sample_is_lost(world, name, wanted, nearest):
    wired = Wired(world, name, wanted)
    wired.model.speed = 1.05
    wired.run(300 + 13_000 / nearest)
    before = wired.model.conversions
    samples = wired.run(20_000 / nearest)
    assert wired.model.rate_hz == wired.converter.chip.rate_hz == nearest
    assert len(samples) == pytest.approx(wired.model.conversions - before, abs=1)
    assert (set(samples), wired.converter.resets) == ({LOAD}, 0)


@pytest.mark.parametrize(
    ("rate_hz", "registers"),
    [(20, "0e045000"), (960, "0ec44000"), (1200, "0eb44000"), (2000, "0ed44000")],
)
def test_the_ads1220_s_registers_are_as_its_datasheet_has_them(world, rate_hz, registers):
    wired = Wired(world, "ads1220", rate_hz)
    wired.run(65)
    assert bytes(wired.model.registers).hex() == registers


@both_chips
def test_a_change_of_rate_gives_no_wrong_sample(world, name):
    wired = Wired(world, name)
    wired.run(350)
    wired.converter.select_rate(85, wired.now)
    assert set(wired.run(600)) == {LOAD}
    assert wired.model.rate_hz == (90 if name == "ads1220" else 80)


@both_chips
def test_a_chip_that_has_reset_itself_is_set_up_again_before_it_is_believed(world, name):
    wired = Wired(world, name)
    wired.run(350)
    wired.model.reset()
    assert wired.run(60) == []
    assert wired.converter.state == state.SLIPPED
    assert set(wired.run(400)) == {LOAD}


@both_chips
@pytest.mark.parametrize("fault", ["unplugged", "stuck-low", "stuck-high"])
def test_a_fault_gives_no_weight_and_mends(world, name, fault):
    wired = Wired(world, name)
    wired.run(350)
    wired.model.fault = fault
    assert wired.run(1700) == []
    assert wired.converter.state in state.FAULTS
    wired.model.fault = "none"
    assert set(wired.run(2000)) == {LOAD}


@both_chips
def test_a_chip_that_was_never_there_is_absent(world, name):
    wired = Wired(world, name)
    wired.model.fault = "unplugged"
    assert (wired.run(1600), wired.converter.state) == ([], state.ABSENT)


@pytest.mark.parametrize("pulse", range(1, 49, 3))
def test_a_missed_clock_pulse_never_gives_a_wrong_ads1220_sample(world, pulse):
    wired = Wired(world, "ads1220")
    wired.run(80)
    wired.model.miss_pulse(pulse)
    assert set(wired.run(100)) == {LOAD}
    assert wired.converter.resets == 1


def test_a_nau7802_whose_calibration_fails_is_not_believed(world):
    wired = Wired(world, "nau7802")
    wired.model.fails_calibration = True
    assert (wired.run(1600), wired.converter.state) == ([], state.ABSENT)


def test_a_nau7802_holds_up_the_loop_for_three_short_transfers_at_most(world):
    wired = Wired(world, "nau7802")
    assert wired.run(400)
    assert wired.longest_us <= 3 * 90


@pytest.mark.parametrize(
    ("message", "cause"),
    [("0600", "during a reset"), ("43 0e c4 50 00", "mains filter"), ("44 e4", "reserved")],
)
def test_the_ads1220_model_catches_a_broken_rule(world, message, cause):
    ADS1220Model(world, **PINS)
    world.wait(100)
    data = bytes.fromhex(message)
    with pytest.raises(Violation, match=cause):
        world.spi_exchange(6, 8, 7, data, bytearray(len(data)))


@pytest.mark.parametrize(
    ("message", "cause"), [("01 2f", "before it had powered up"), ("00 86", "above 3.0 V")]
)
def test_the_nau7802_model_catches_a_broken_rule(world, message, cause):
    world.i2c_devices.append(NAU7802Model(world))
    with pytest.raises(Violation, match=cause):
        world.i2c_write(0x2A, bytes.fromhex(message))
