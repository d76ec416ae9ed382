"""The speed sensor on an ESP32. A Pico's PIO program runs in the emulator's tests."""

import sys

import pytest


def test_an_esp32_counts_falling_edges_and_wraps_at_16_bits(world, usb, stock):
    class Counter:
        FALLING = 2
        pulses = 0

        def __init__(self, unit, pin, *, edge, filter_ns):
            assert (pin.number in world.pulled_up, edge) == (True, self.FALLING)
            assert filter_ns * 80 // 1000 <= 1023, "longer than the chip's filter"

        def value(self):
            return self.pulses

    board = stock("esp32_s3", inputs=[], pulses=18, outputs=[], lines={})
    sys.modules["machine"].Counter = Counter

    def script():
        Counter.pulses = 65536 + 7
        yield
        assert board.transmitter.instrument.board.pulses.count() == 7

    board.run(script())


def test_an_esp32_without_a_counter_says_which_micropython_it_needs(world):
    from steelyard_firmware.micropython.pulses import open_counter

    with pytest.raises(RuntimeError, match=r"MicroPython 1\.26"):
        open_counter(18, "esp32")
