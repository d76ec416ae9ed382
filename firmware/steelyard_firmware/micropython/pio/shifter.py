"""Clocks a two-wire converter from PIO, and has DMA put the samples in a ring.

The state machine's own FIFO would hold 100 ms of them, and one save can halt the board for longer.
"""

from machine import Pin
from rp2 import StateMachine

from steelyard.portable import const, fast
from steelyard_firmware.micropython.pio import claim
from steelyard_firmware.micropython.pio.dma import Ring
from steelyard_firmware.micropython.pio.programs import shift_sample

_CYCLE_HZ = const(1_000_000)
_RING_BITS = const(7)


class PioShifter(Ring):
    def __init__(self, clock_pin: int, data_pin: int, state_machine: int = 0) -> None:
        self._clock = Pin(clock_pin, Pin.OUT, value=0)
        self._data = Pin(data_pin, Pin.IN, Pin.PULL_UP)  # a missing chip is never ready
        number = claim(state_machine)
        self._machine = StateMachine(number)  # type: ignore[call-arg]
        super().__init__(number, _RING_BITS)

    @fast
    def take(self) -> int:
        at = int(self.next_at())
        if at < 0:
            return -1
        memory: bytearray = self.memory
        return memory[at + 3] << 24 | memory[at + 2] << 16 | memory[at + 1] << 8 | memory[at]

    def stop(self, clock_level: int) -> None:
        self._machine.active(0)
        self.halt()
        self._clock.init(Pin.OUT, value=clock_level)

    def start(self) -> None:
        self._machine.init(
            shift_sample,
            freq=_CYCLE_HZ,
            sideset_base=self._clock,
            in_base=self._data,
            jmp_pin=self._data,
        )
        self.begin()
        self._machine.active(1)
