"""Has DMA move a state machine's words into a ring, which needs no help from the processor."""

from rp2 import DMA
from uctypes import addressof  # type: ignore[import-not-found, unused-ignore]

from steelyard.portable import const, fast

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIRST_RX_FIFO = 0x50200020
_BLOCK_SPACING = const(0x100000)
_FIRST_RX_REQUEST = const(4)
_GUARD_WORDS = const(6)  # DMA must not reach the word that is being taken


class Ring:
    """DMA counts its transfers down, which tells how many words wait."""

    depth: int
    _size: int
    _start: int
    _at: int
    _count: int
    _renew_below: int

    def __init__(self, state_machine: int, size_bits: int, transfers: int = 0x0FFFFFFF) -> None:
        block, index = divmod(state_machine, 4)
        self._fifo = _FIRST_RX_FIFO + block * _BLOCK_SPACING + 4 * index
        self._request = _FIRST_RX_REQUEST + 8 * block + index
        self._dma: Any = DMA()  # type: ignore[explicit-any]  # its stub lacks the registers
        self._transfers = transfers
        self._renew_below = transfers // 2
        self._size_bits = size_bits
        self._size = size = 1 << size_bits
        self.depth = size // 4 - _GUARD_WORDS
        self.memory = bytearray(2 * size)  # a ring must start at a multiple of its size
        self._start = -addressof(self.memory) % size
        self._address = addressof(self.memory) + self._start
        self._at = 0
        self._count = 0  # what DMA's count would be if no word were waiting

    @fast
    def next_at(self) -> int:
        """Where in `memory` the oldest word is, or -1 if none waits."""
        count = int(self._dma.count)
        waiting = self._count - count
        if not waiting:
            if count < self._renew_below:
                self._renew()
            return -1
        lost = max(0, waiting - self.depth)
        at = (self._at + (lost << 2)) & (self._size - 1)
        self._at = at + 4
        self._count -= lost + 1
        return at + self._start

    def halt(self) -> None:
        self._dma.active(0)

    def begin(self) -> None:
        dma = self._dma
        control = dma.pack_ctrl(
            inc_read=False, ring_sel=True, ring_size=self._size_bits, treq_sel=self._request
        )
        dma.config(
            read=self._fifo, write=self._address, count=self._transfers, ctrl=control, trigger=True
        )
        self._at = 0
        self._count = self._transfers

    def _renew(self) -> None:
        """Start DMA's count again before it runs out. The FIFO holds what comes meanwhile."""
        dma = self._dma
        dma.active(0)
        arrived = (dma.write - self._address - self._at) % self._size // 4
        dma.active(1)
        self._count = self._transfers + arrived
