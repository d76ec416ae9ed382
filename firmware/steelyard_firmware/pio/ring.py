"""Reads an ADS1220 from PIO, and has DMA put the samples in a ring. Neither needs the processor."""

from machine import Pin
from rp2 import DMA, StateMachine
from uctypes import addressof  # type: ignore[import-not-found, unused-ignore]

from steelyard.portable import const, fast
from steelyard.weighing.converter import NO_SAMPLE, OUT_OF_STEP
from steelyard_firmware.converters.ads1220 import INPUT_AND_GAIN, READ_REGISTER_0
from steelyard_firmware.pio import claim
from steelyard_firmware.pio.exchange import exchange_when_ready

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STATE_MACHINE = const(3)
_FIRST_RX_FIFO = 0x50200020
_BLOCK_SPACING = const(0x100000)
_FIRST_RX_REQUEST = const(4)
_CYCLE_HZ = const(2_000_000)

_RING_BITS = const(10)
_RING_BYTES = const(1024)
_DEPTH = const(250)  # of 256: DMA must not reach the sample that is being taken


class RingReader:
    """An `ads1220.Reader`. DMA counts its transfers down, which tells how many samples wait."""

    depth = _DEPTH

    _start: int
    _at: int
    _count: int
    _renew_below: int

    def __init__(
        self, clock: Pin, command: Pin, data: Pin, ready_pin: int, transfers: int = 0x0FFFFFFF
    ) -> None:
        self._clock = clock
        self._command = command
        self._data = data
        self._program = exchange_when_ready(ready_pin)
        number = claim(_STATE_MACHINE)
        self._machine = StateMachine(number)  # type: ignore[call-arg]
        block, index = divmod(number, 4)
        self._fifo = _FIRST_RX_FIFO + block * _BLOCK_SPACING + 4 * index
        self._request = _FIRST_RX_REQUEST + 8 * block + index
        self._dma: Any = DMA()  # its stub lacks the registers
        self._transfers = transfers
        self._renew_below = transfers // 2
        self._memory = bytearray(2 * _RING_BYTES)  # a ring must start at a multiple of its size
        self._start = -addressof(self._memory) % _RING_BYTES
        self._address = addressof(self._memory) + self._start
        self._at = 0
        self._count = 0  # what DMA's count would be if no sample were waiting

    @fast
    def take(self) -> int:
        count = int(self._dma.count)
        waiting = self._count - count
        if not waiting:
            if count < self._renew_below:
                self._renew()
            return NO_SAMPLE
        lost = max(0, waiting - _DEPTH)
        at = (self._at + (lost << 2)) & (_RING_BYTES - 1)
        self._at = at + 4
        self._count -= lost + 1
        at += self._start
        memory: bytearray = self._memory
        if memory[at] != INPUT_AND_GAIN:
            return OUT_OF_STEP
        return ((memory[at + 3] ^ 0x80) - 0x80) << 16 | memory[at + 2] << 8 | memory[at + 1]

    def stop(self) -> None:
        self._machine.active(0)
        self._dma.active(0)
        self._clock.init(Pin.OUT, value=0)
        self._command.init(Pin.OUT, value=0)

    def start(self) -> None:
        machine, dma = self._machine, self._dma
        machine.init(
            self._program,
            freq=_CYCLE_HZ,
            sideset_base=self._clock,
            out_base=self._command,
            in_base=self._data,
        )
        control = dma.pack_ctrl(
            inc_read=False, ring_sel=True, ring_size=_RING_BITS, treq_sel=self._request
        )
        dma.config(
            read=self._fifo, write=self._address, count=self._transfers, ctrl=control, trigger=True
        )
        self._at = 0
        self._count = self._transfers
        # A command in a sample's last byte does not spoil it, and is answered in the next byte.
        machine.put(READ_REGISTER_0 << 8)
        machine.active(1)

    def _renew(self) -> None:
        """Start DMA's count again before it runs out. The FIFO holds what comes meanwhile."""
        dma = self._dma
        dma.active(0)
        arrived = (dma.write - self._address - self._at) % _RING_BYTES // 4
        dma.active(1)
        self._count = self._transfers + arrived
