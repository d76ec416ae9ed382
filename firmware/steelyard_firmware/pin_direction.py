"""Switches an RS-485 driver from the processor, on any MicroPython board.

A turn of the loop can outlast the silence before a master's next request, so a timer looks for the
last stop bit. Its callback runs between any two bytecodes, but not during a garbage collection.
"""

import sys

from machine import UART, Pin, Timer

from steelyard.portable import const

_SHORTEST_WAIT_US = const(250)


class PinDirection:
    def __init__(self, enable_pin: int, uart: int) -> None:
        self._enable = Pin(enable_pin, Pin.OUT, value=0)
        self._timer = Timer(-1 if sys.platform == "rp2" else uart)  # rp2 has only virtual timers
        self._callback = self._look  # binding a method allocates
        self._writing = False

    def configure(self, uart: UART, baud: int, character_bits: int) -> None:
        self.release()
        self._uart = uart
        self._character_us = character_bits * 1_000_000 // baud + 1

    def write(self, buffer: bytearray, start: int, count: int) -> int:
        self._writing = True  # or the timer of an earlier write could find the UART still idle
        self._enable(1)
        self._uart.write(buffer, start, count)  # type: ignore[call-arg, unused-ignore]
        self._writing = False
        self._look_after(count)
        return count

    def release(self) -> None:
        self._enable(0)

    def close(self) -> None:
        self._timer.deinit()
        self.release()

    def _look_after(self, characters: int) -> None:
        wait_us = max(_SHORTEST_WAIT_US, characters * self._character_us)
        self._timer.init(  # type: ignore[call-overload, unused-ignore]
            mode=Timer.ONE_SHOT, period=wait_us, tick_hz=1_000_000, callback=self._callback
        )

    def _look(self, timer: Timer) -> None:
        if self._writing:
            return
        if self._uart.txdone():
            self.release()
        else:
            self._look_after(1)
