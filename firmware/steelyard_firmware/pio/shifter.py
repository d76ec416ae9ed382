"""Clocks a two-wire converter from PIO, into a FIFO of eight samples."""

from machine import Pin
from rp2 import StateMachine

from steelyard.portable import const, fast
from steelyard_firmware.pio import claim
from steelyard_firmware.pio.programs import shift_sample

_CYCLE_HZ = const(1_000_000)


class PioShifter:
    depth = 8

    def __init__(self, clock_pin: int, data_pin: int, state_machine: int = 0) -> None:
        self._clock = Pin(clock_pin, Pin.OUT, value=0)
        self._data = Pin(data_pin, Pin.IN, Pin.PULL_UP)  # a missing chip is never ready
        self._machine = StateMachine(claim(state_machine))  # type: ignore[call-arg]

    @fast
    def take(self) -> int:
        machine = self._machine
        return machine.get() if machine.rx_fifo() else -1  # 25 bits: still a small int

    def stop(self, clock_level: int) -> None:
        self._machine.active(0)
        self._clock.init(Pin.OUT, value=clock_level)

    def start(self) -> None:
        self._machine.init(
            shift_sample,
            freq=_CYCLE_HZ,
            sideset_base=self._clock,
            in_base=self._data,
            jmp_pin=self._data,
        )
        self._machine.active(1)
