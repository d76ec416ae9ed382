"""rp2040py's own instruction loop: slow, but it needs no C compiler."""

import operator
from collections.abc import Callable
from typing import Any

from rp2040py.execute_batch import execute_batch

from steelyard_tools.emulator.sio import QuickSio


class StockCore:
    """It stands in for rp2040py's simulator, which needs `rp2040`, `clock` and `stopped`."""

    def __init__(self, mcu: Any, on_halt: Callable[[], None]) -> None:
        self.rp2040 = mcu
        self.clock = mcu.clock
        self.stopped = False
        mcu.sio = QuickSio(mcu)
        mcu.on_break = lambda code: on_halt()
        mcu.core.bl_taken = operator.is_  # a hook run on every call: any C function is quicker

    @property
    def registers(self) -> list[int]:
        *others, pc = self.rp2040.core.registers
        return [*others, pc & ~1]

    @property
    def asleep(self) -> bool:
        return bool(self.rp2040.core.waiting)

    def start(self) -> None:
        """Leave reset."""
        self.rp2040.leave_reset()

    def run(self) -> None:
        """Run until something sets `stopped`."""
        simulator: Any = self
        self.stopped = False
        while not self.stopped:
            execute_batch(simulator, 1)
