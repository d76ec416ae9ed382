"""Switches an RS-485 driver from the processor, on any MicroPython board.

A turn of the loop can outlast the silence before a master's next request, so a timer looks for the
last stop bit. Its callback runs between any two bytecodes, but not during a garbage collection.
"""

from machine import UART, Pin, Timer

from steelyard.hold import hold
from steelyard.portable import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_SHORTEST_WAIT_US = const(250)
_TICKER = const(1)  # the number of the ESP32's timer
_TICK_MS = const(1)


class _Driver:
    def __init__(self, enable_pin: int) -> None:
        self._enable = Pin(enable_pin, Pin.OUT, value=0)
        self._on = 0

    def configure(self, uart: UART, baud: int, character_bits: int) -> None:
        self.release()
        self._uart = uart
        self._character_us = character_bits * 1_000_000 // baud + 1

    def release(self) -> None:
        self._switch(0)

    def _switch(self, on: int) -> None:
        """It has no jump, so no callback can come in between."""
        self._enable(on)
        hold.driving += on - self._on
        self._on = on

    def _send(self, buffer: bytearray, start: int, count: int) -> None:
        self._switch(1)
        self._uart.write(buffer, start, count)  # type: ignore[call-arg, unused-ignore]


class PinDirection(_Driver):
    """Sets one of rp2's virtual timers for the end of each write."""

    def __init__(self, enable_pin: int) -> None:
        super().__init__(enable_pin)
        self._timer = Timer(-1)
        self._callback = self._look  # binding a method allocates
        self._writing = False

    def write(self, buffer: bytearray, start: int, count: int) -> int:
        self._writing = True  # or the timer of an earlier write could find the UART still idle
        self._send(buffer, start, count)
        self._writing = False
        self._look_after(count)
        return count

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


class Ticker:
    """One periodic timer for all of an ESP32's lines.

    It is set once: on MicroPython 1.26 to 1.28 the 255th `Timer.init` stops the board's clock.
    A Ctrl-C is raised at a jump, and lost if that is in a callback. So an idle tick has no jump,
    and any other keeps a Ctrl-C for the loop.
    """

    def __init__(self) -> None:
        self.lines: list[TickedDirection] = []
        self.interrupted = False
        self._busy, self._idle = self._look, lambda: None
        self._each_tick: Callable[[], None] = self._idle
        self._timer = Timer(_TICKER)
        self._timer.init(mode=Timer.PERIODIC, period=_TICK_MS, callback=lambda _: self._each_tick())

    def wake(self) -> None:
        self._each_tick = self._busy

    def stop(self) -> None:
        self._timer.deinit()

    def _look(self) -> None:
        try:
            sending = False
            for line in self.lines:
                sending |= line.look()
            self._each_tick = self._busy if sending else self._idle
        except KeyboardInterrupt:
            self.interrupted = True


class TickedDirection(_Driver):
    def __init__(self, enable_pin: int, ticker: Ticker) -> None:
        super().__init__(enable_pin)
        self._ticker = ticker
        self._sending = False
        ticker.lines.append(self)

    def write(self, buffer: bytearray, start: int, count: int) -> int:
        self._sending = False  # or a tick could find the UART still idle
        self._send(buffer, start, count)
        self._sending = True
        self._ticker.wake()
        return count

    def look(self) -> bool:
        """True while it is sending."""
        if self._sending and self._uart.txdone():
            self._off()
        return self._sending

    def release(self) -> None:
        self._off()
        if self._ticker.interrupted:
            self._ticker.interrupted = False
            raise KeyboardInterrupt

    def close(self) -> None:
        self._ticker.stop()
        self._off()

    def _off(self) -> None:
        self._switch(0)
        self._sending = False
