"""The converter models catch a driver that breaks the rules. No emulator is needed for this."""

import pytest

from host_tests.firmware.fakes import World
from steelyard_tools.emulator.bench import Violation
from steelyard_tools.emulator.converters import ADS1232Model, HX711Model

CLOCK, DATA, PDWN = 6, 7, 9


def pulse(world, pin=CLOCK, high_us=0):
    world.put(pin, 1)
    world.wait(high_us)
    world.put(pin, 0)


def read(world, pulses=25):
    """Wait for a sample, and return its first 24 bits."""
    while world.get(DATA):
        world.wait(100)
    bits = ""
    for _ in range(pulses):
        pulse(world)
        bits += str(world.get(DATA))
    return int(bits[:24], 2)


@pytest.fixture
def world():
    return World()


@pytest.fixture
def hx711(world):
    model = HX711Model(world, CLOCK, DATA, fixed_rate_hz=80)
    model.counts = 1000
    world.wait(101_000)
    return model


@pytest.fixture
def ads1232(world):
    model = ADS1232Model(world, CLOCK, DATA, PDWN, fixed_rate_hz=80)
    pulse(world, PDWN, 30)
    return model


def test_a_slow_pulse_is_a_violation(world, hx711):
    with pytest.raises(Violation, match="high for 55 us"):
        pulse(world, high_us=51)


def test_a_pulse_long_enough_to_power_the_hx711_down_spoils_the_read(world, hx711):
    read(world, 10)
    pulse(world, high_us=70)
    with pytest.raises(Violation, match="before any sample was ready"):
        pulse(world)


def test_too_few_pulses_are_a_violation(world, hx711):
    read(world, 24)
    with pytest.raises(Violation, match="ended after 24 pulses"):
        world.wait(13_000)


def test_too_many_pulses_are_a_violation(world, hx711):
    with pytest.raises(Violation, match="28 pulses"):
        read(world, 28)


def test_27_pulses_halve_the_gain_of_the_next_sample(world, hx711):
    assert [read(world, 27), read(world), read(world)] == [1000, 500, 1000]


def test_the_ads1232_does_not_start_on_one_rise_of_pdwn(world):
    model = ADS1232Model(world, CLOCK, DATA, PDWN)
    world.put(PDWN, 1)
    world.wait(2_000_000)
    assert model.conversions == 0


def test_a_short_pdwn_pulse_is_a_violation(world, ads1232):
    with pytest.raises(Violation, match="PDWN was low"):
        world.put(PDWN, 1)


def test_a_26th_pulse_to_the_ads1232_is_a_violation(world, ads1232):
    world.wait(30)
    world.put(PDWN, 1)
    with pytest.raises(Violation, match="26 pulses"):
        read(world, 26)
