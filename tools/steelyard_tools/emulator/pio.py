"""Runs rp2040py's PIO blocks from the clock, and adds the joined FIFOs it lacks.

Left alone, rp2040py offers each block one step after every processor instruction. That is slow,
and stretches pulses while the processor sleeps. Here a block is stepped when a step is due.
"""

from typing import Any

from rp2040py.utils.fifo import FIFO

_NS_PER_UNIT = 8 / 256  # rp2040py counts in 256ths of a 125 MHz cycle
_NEVER = 1 << 62
_SHIFTCTRL = {0xD0 + 0x18 * index: index for index in range(4)}
_DEPTHS_BY_JOIN = ((4, 4), (8, 0), (0, 8), (0, 0))  # transmit, receive
_FSTAT = 0x04
_FLEVEL = 0x0C


class PacedPio:
    """Stands on the bus in place of one PIO block."""

    def __init__(self, block: Any, clock: Any) -> None:
        self._block = block
        self._clock = clock
        self._alarm = clock.create_alarm(self._step)
        self._stepping = False
        self._status: dict[int, int] = {}  # the firmware polls these, and they are slow to build

    def read_uint32(self, offset: int) -> int:
        if offset in self._status:
            return self._status[offset]
        self.catch_up()
        value: int = self._block.read_uint32(offset)
        self.reschedule()
        if offset in (_FSTAT, _FLEVEL):
            self._status[offset] = value
        return value

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        self.catch_up()
        machine = self._block.machines[_SHIFTCTRL[offset]] if offset in _SHIFTCTRL else None
        join = machine.shift_ctrl >> 30 if machine else 0
        self._block.write_uint32_atomic(offset, value, atomic_type)
        if machine and machine.shift_ctrl >> 30 != join:
            self._make_fifos(machine)
        self._block.check_changed_pins()
        self.reschedule()

    def reset(self) -> None:
        self._block.reset()
        for machine in self._block.machines:
            self._make_fifos(machine)
        self.reschedule()

    def catch_up(self) -> None:
        """Call before anything that may wake a state machine, and `reschedule` after it."""
        if not self._stepping:
            self._block.cycle_fp = int(self._clock.nanos / _NS_PER_UNIT)

    def reschedule(self) -> None:
        self._status.clear()
        if self._stepping:
            return
        due = self._block.next_due_fp
        if due == _NEVER:
            self._alarm.cancel()
        else:
            self._alarm.schedule(max(0.0, due * _NS_PER_UNIT - self._clock.nanos))

    def _step(self) -> None:
        self._stepping = True
        self._block.cycle_fp = self._block.next_due_fp
        self._block.advance(0)
        self._stepping = False
        self.reschedule()

    @staticmethod
    def _make_fifos(machine: Any) -> None:
        transmit, receive = _DEPTHS_BY_JOIN[machine.shift_ctrl >> 30]
        machine.tx_fifo = FIFO(transmit)
        machine.rx_fifo = FIFO(receive)
