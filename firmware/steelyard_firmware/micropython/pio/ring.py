"""Reads an ADS1220 from PIO, and has DMA put the samples in a ring. Neither needs the processor."""

from machine import Pin
from rp2 import StateMachine

from steelyard.portable import const, fast
from steelyard.weighing.converter import NO_SAMPLE, OUT_OF_STEP
from steelyard_firmware.drivers.ads1220 import INPUT_AND_GAIN, READ_REGISTER_0
from steelyard_firmware.micropython.pio import claim
from steelyard_firmware.micropython.pio.dma import Ring
from steelyard_firmware.micropython.pio.exchange import exchange_when_ready

_STATE_MACHINE = const(3)
_CYCLE_HZ = const(2_000_000)
_RING_BITS = const(10)


class RingReader(Ring):
    """An `ads1220.Reader`."""

    def __init__(
        self, clock: Pin, command: Pin, data: Pin, ready_pin: int, transfers: int = 0x0FFFFFFF
    ) -> None:
        self._clock = clock
        self._command = command
        self._data = data
        self._program = exchange_when_ready(ready_pin)
        number = claim(_STATE_MACHINE)
        self._machine = StateMachine(number)  # type: ignore[call-arg]
        super().__init__(number, _RING_BITS, transfers)

    @fast
    def take(self) -> int:
        at = int(self.next_at())
        if at < 0:
            return NO_SAMPLE
        memory: bytearray = self.memory
        if memory[at] != INPUT_AND_GAIN:
            return OUT_OF_STEP
        return ((memory[at + 3] ^ 0x80) - 0x80) << 16 | memory[at + 2] << 8 | memory[at + 1]

    def stop(self) -> None:
        self._machine.active(0)
        self.halt()
        self._clock.init(Pin.OUT, value=0)
        self._command.init(Pin.OUT, value=0)

    def start(self) -> None:
        machine = self._machine
        machine.init(
            self._program,
            freq=_CYCLE_HZ,
            sideset_base=self._clock,
            out_base=self._command,
            in_base=self._data,
        )
        self.begin()
        # A command in a sample's last byte does not spoil it, and is answered in the next byte.
        machine.put(READ_REGISTER_0 << 8)
        machine.active(1)
