"""Runs rp2040py's PIO blocks from the clock, and adds the joined FIFOs it lacks.

Left alone, rp2040py offers each block one step after every processor instruction. That is slow,
and stretches pulses while the processor sleeps. Here a block is stepped when a step is due,
and the turns of a delay loop are passed over in one.
"""

from typing import Any

from rp2040py.utils.fifo import FIFO

_NS_PER_UNIT = 8 / 256  # rp2040py counts in 256ths of a 125 MHz cycle
_NEVER = 1 << 62
_SHIFTCTRL = {0xD0 + 0x18 * index: index for index in range(4)}
_DEPTHS_BY_JOIN = ((4, 4), (8, 0), (0, 8), (0, 0))  # transmit, receive
_FSTAT = 0x04
_FLEVEL = 0x0C
_JUMP_MASK = 0xE0FF  # all but the delay and side-set
_COUNTERS = {0x40: "x", 0x80: "y"}  # by the encoding of jmp(x_dec, 0) and jmp(y_dec, 0)


class PacedPio:
    """Stands on the bus in place of one PIO block."""

    def __init__(self, block: Any, clock: Any) -> None:
        self._block = block
        self._clock = clock
        self._alarm = clock.create_alarm(self._step)
        self._stepping = False
        self._status: dict[int, int] = {}  # the firmware polls these, and they are slow to build
        self._delays: dict[Any, tuple[str, int, int]] = {}  # counter, turns, units a turn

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
        self._take_back_delays()
        machine = self._block.machines[_SHIFTCTRL[offset]] if offset in _SHIFTCTRL else None
        join = machine.shift_ctrl >> 30 if machine else 0
        self._block.write_uint32_atomic(offset, value, atomic_type)
        if machine and machine.shift_ctrl >> 30 != join:
            self._make_fifos(machine)
        self._block.check_changed_pins()
        self.reschedule()

    def reset(self) -> None:
        self._delays.clear()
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
        block = self._block
        self._stepping = True
        now = block.cycle_fp = block.next_due_fp
        due = [
            (machine, machine.pc)
            for machine in block.machines
            if machine.next_due_fp == now and machine.enabled and not machine.waiting
        ]
        block.advance(0)
        for machine, pc in due:
            self._delays.pop(machine, None)
            if machine.pc == pc:
                self._pass_over_delay(machine, machine.next_due_fp - now)
        self._stepping = False
        self.reschedule()

    def _pass_over_delay(self, machine: Any, turn: int) -> None:
        """If it has just counted down and jumped to itself, go to that loop's last turn."""
        counter = _COUNTERS.get(self._block.instructions[machine.pc] & _JUMP_MASK ^ machine.pc)
        if counter:
            turns = getattr(machine, counter)
            self._delays[machine] = (counter, turns, turn)
            setattr(machine, counter, 0)
            machine.next_due_fp += turns * turn
            self._block.recompute_due()

    def _take_back_delays(self) -> None:
        """A write may stop or redirect a machine, so give it the turns that are still to come."""
        for machine, (counter, turns, turn) in self._delays.items():
            to_come = min(turns, max(0, (machine.next_due_fp - self._block.cycle_fp - 1) // turn))
            setattr(machine, counter, to_come)
            machine.next_due_fp -= to_come * turn
        self._delays.clear()
        self._block.recompute_due()

    @staticmethod
    def _make_fifos(machine: Any) -> None:
        transmit, receive = _DEPTHS_BY_JOIN[machine.shift_ctrl >> 30]
        machine.tx_fifo = FIFO(transmit)
        machine.rx_fifo = FIFO(receive)
