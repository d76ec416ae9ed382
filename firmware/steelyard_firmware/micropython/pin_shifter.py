"""Clocks a two-wire converter from the processor, on any MicroPython board."""

from machine import Pin, disable_irq, enable_irq

from steelyard.portable import const

_PULSES = const(25)


class PinShifter:
    depth = 1  # the chip's own output register

    def __init__(self, clock_pin: int, data_pin: int) -> None:
        self._clock = Pin(clock_pin, Pin.OUT, value=0)
        self._data = Pin(data_pin, Pin.IN, Pin.PULL_UP)  # a missing chip is never ready

    def take(self) -> int:
        data = self._data
        if data() or data():  # a spike is gone by the second look
            return -1
        clock = self._clock
        word = 0
        for _ in range(_PULSES):
            # An interrupt here could hold the clock high for the 60 us that power an HX711 down.
            # Between pulses it does no harm.
            state = disable_irq()
            clock(1)
            clock(0)
            enable_irq(state)
            word = word << 1 | data()
        return word

    def stop(self, clock_level: int) -> None:
        self._clock(clock_level)

    def start(self) -> None:
        self._clock(0)
