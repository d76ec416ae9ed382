"""The ADS1220 and the NAU7802 on the emulated Pico, driven by a few lines in place of main.py."""

import dataclasses

import pytest

from host_tests.emulator.master import pico_wiring
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

PRELUDE = """
import micropython, time, steelyard_wiring
from machine import I2C, Pin
from steelyard.weighing.converter import Converter
from steelyard_firmware.micropython.parts import open_chip
NO_SAMPLE = 1 << 24
now = lambda: time.ticks_us() & 0x1FFFFFFF

def start(rate_hz):
    global converter
    i2c = I2C(0, sda=Pin(20), scl=Pin(21))
    chip = open_chip(steelyard_wiring.CONVERTER, steelyard_wiring.PIO, i2c)
    converter = Converter(chip, rate_hz, now())
    while converter.read(now()) == NO_SAMPLE:
        time.sleep_ms(1)
    return chip

def take(count):
    "Returns how many samples were skipped. The signal falls by one with each."
    first = last = NO_SAMPLE
    left = count
    while left:
        counts = converter.read(now())
        if counts != NO_SAMPLE:
            assert counts < last
            first = counts if first == NO_SAMPLE else first
            last = counts
            left -= 1
    return first - last + 1 - count
"""


def run(script, chip="ads1220", pio=True):
    """The numbers that the script prints."""
    i2c = {"bus": 0, "sda": 20, "scl": 21}
    wiring = dataclasses.replace(pico_wiring(pio=pio), inputs=[], i2c=i2c).with_converter(chip)
    rig = Rig(wiring, extra_files={"/main.py": f"{PRELUDE}\n{script}\n".encode()})
    measure = rig.chip._measure
    rig.chip._measure = lambda signal: measure(signal - rig.chip.conversions)
    rig.chip.counts = -5000
    rig.pico.run_until(lambda: ">>>" in rig.pico.usb.text)
    return [int(word) for word in rig.pico.usb.text.partition("MicroPython v")[0].split()]


@pytest.mark.parametrize(
    ("chip", "pio", "rate_hz"),
    [("ads1220", True, 2000), ("ads1220", False, 1000), ("nau7802", False, 320)],
)
def test_every_sample_is_read_without_allocating(chip, pio, rate_hz):
    script = f"""
def main():
    start({rate_hz})
    micropython.heap_lock()
    skipped = take(20)
    micropython.heap_unlock()
    print(skipped, converter.resets)
main()
"""
    assert run(script, chip, pio) == [0, 0]


def test_an_ads1220_loses_no_sample_to_a_flash_write_and_is_quick_to_read():
    script = """
def main():
    read = start(1000).read
    before = converter.read(now())
    while before == NO_SAMPLE:
        before = converter.read(now())
    began = now()
    with open("file", "wb") as file:
        file.write(bytes(1000))
    written = now()
    for _ in range(40):
        last = read(0)
    print(written - began, (now() - written) // 40, before - last, take(30))
main()
"""
    stall_us, read_us, read, skipped = run(script)
    assert stall_us > 45_000
    assert (read, skipped) == (40, 0)
    assert read_us < 60


def test_what_the_ring_cannot_hold_is_counted():
    script = """
start(1000)
before = NO_SAMPLE
while (counts := converter.read(now())) != NO_SAMPLE or before == NO_SAMPLE:
    before = counts
time.sleep_ms(300)
taken = 0
while (counts := converter.read(now())) != NO_SAMPLE:
    last = counts
    taken += 1
print(before - last - taken, converter.lost)
"""
    missing, lost = run(script)
    assert missing == pytest.approx(300 - 250, abs=2)
    assert abs(lost - missing) <= 1


def test_the_ring_goes_on_when_dma_s_count_is_renewed():
    script = """
from steelyard_firmware.micropython.pio import ring
real = ring.RingReader
ring.RingReader = lambda *pins: real(*pins, 16)
start(2000)
print(take(300), converter.resets)
"""
    assert run(script) == [0, 0]
