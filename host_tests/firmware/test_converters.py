"""The drivers against the pin-level models, which fail a test if a datasheet's rule is broken."""

import pytest

from steelyard.ticks import MASK
from steelyard.weighing.converter import NO_SAMPLE, OUT_OF_STEP
from steelyard_tools.emulator.converters import ADS1232Model, HX711Model

PINS = {"clock": 6, "data": 7, "rate": 8}

both_chips = pytest.mark.parametrize("name", ["hx711", "ads1232"])


def open_driver(name, pio=False, **pins):
    from steelyard_firmware.micropython.parts import open_chip

    return open_chip({"chip": name, "power_down": 9, **PINS, **pins}, pio)


def wire(world, name):
    if name == "hx711":
        model = HX711Model(world, **PINS)
    else:
        model = ADS1232Model(world, power_down=9, **PINS)
    chip = open_driver(name)
    chip.select_rate(80)
    world.wait(1000)
    chip.reset(world.ticks_us() & MASK)
    return model, chip


def poll(world, chip, duration_ms):
    """What `read` gives in that time, when it gives anything."""
    results = []
    end_ns = world.now_ns + duration_ms * 1e6
    while world.now_ns < end_ns:
        results.append(chip.read(world.ticks_us() & MASK))
        world.wait(10)
    return [result for result in results if result != NO_SAMPLE]


@both_chips
@pytest.mark.parametrize("counts", [-1000, 0, 1, -1, 0x555555, 0x7FFFFF, -0x800000])
def test_a_sample_is_read_with_its_sign(world, name, counts):
    """endail/hx711-pico-c 33: 0xFFFC18 is -1000, and 0 is a sample like any other."""
    model, chip = wire(world, name)
    model.counts = counts
    assert poll(world, chip, 130)[chip.settle_samples :] == [counts] * 3


@both_chips
def test_interrupts_are_masked_for_each_pulse_and_no_longer(world, name):
    model, chip = wire(world, name)
    model.counts = 123456
    world.interrupt_ns = 70_000
    assert poll(world, chip, 130)[-2:] == [123456] * 2
    assert 0 < world.longest_masked_ns < 10_000


@both_chips
def test_dout_stuck_low_is_out_of_step_once_and_never_a_zero(world, name):
    """esphome 7214."""
    model, chip = wire(world, name)
    model.fault = "stuck-low"
    assert poll(world, chip, 100) == [OUT_OF_STEP]


@both_chips
@pytest.mark.parametrize("fault", ["stuck-high", "unplugged"])
def test_a_silent_chip_gives_nothing_and_works_again_after_a_reset(world, name, fault):
    """bogde/HX711 222."""
    model, chip = wire(world, name)
    model.counts = 5000
    model.fault = fault
    assert poll(world, chip, 100) == []
    model.fault = "none"
    chip.reset(world.ticks_us() & MASK)
    assert poll(world, chip, 130)[-1] == 5000


@both_chips
@pytest.mark.parametrize("pulse", [1, 12, 25])
def test_a_missed_pulse_is_noticed_and_a_reset_cures_it(world, name, pulse):
    """bogde/HX711 75."""
    model, chip = wire(world, name)
    model.counts = 100000
    poll(world, chip, 130)
    model.miss_pulse(pulse)
    assert poll(world, chip, 50) == [OUT_OF_STEP]
    chip.reset(world.ticks_us() & MASK)
    assert poll(world, chip, 130)[-1] == 100000


@both_chips
def test_a_reset_is_long_enough_even_if_its_turn_began_long_before(world, name):
    model, chip = wire(world, name)
    poll(world, chip, 60)
    wakes = model.wakes
    turn_began = world.ticks_us()
    world.wait(500)
    chip.reset(turn_began)
    chip.read(turn_began)
    poll(world, chip, 5)
    assert model.wakes > wakes


@both_chips
def test_a_reset_finishes_across_a_tick_wrap(world, name):
    world.wait(MASK - 1060)
    model, chip = wire(world, name)
    model.counts = 777
    assert poll(world, chip, 130)[-1] == 777


@pytest.mark.parametrize(("asked", "given"), [(1, 10), (40, 10), (50, 80), (960, 80)])
def test_the_rate_pin_selects_the_nearest_rate(world, asked, given):
    model, chip = wire(world, "hx711")
    chip.select_rate(asked)
    assert chip.rate_hz == model.rate_hz == given


def test_a_tied_rate_pin_keeps_its_rate(world):
    chip = open_driver("hx711", rate=None, fixed_rate_hz=10)
    chip.select_rate(80)
    assert chip.rate_hz == 10


def test_an_unknown_converter_is_named(world):
    with pytest.raises(ValueError, match="hx712"):
        open_driver("hx712")


def test_pio_samples_come_oldest_first_and_a_reset_forgets_the_rest(world):
    chip = open_driver("hx711", pio=True)
    chip.reset(0)
    poll(world, chip, 1)
    fifo = world.machines[0].received
    fifo.extend([0xFFFC18 << 1 | 1, 1, 5 << 1 | 1])
    assert [chip.read(2000), chip.read(2000)] == [-1000, 0]
    chip.reset(world.ticks_us())
    assert world.level(PINS["clock"])
    assert poll(world, chip, 1) == []
    assert world.machines[0].running
