"""What main.py calls: MicroPython's part in `running`."""

import time

import machine

from steelyard.portable import const, resident
from steelyard_firmware import running
from steelyard_firmware.micropython import watchdog
from steelyard_firmware.micropython.console import Console
from steelyard_firmware.micropython.interjector import Interjector
from steelyard_firmware.micropython.stack import Stack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.transmitter import Transmitter
    from steelyard_firmware.micropython.board import MicroPythonBoard

_SCRATCH_1 = const(0x10)  # of an rp2's watchdog; a witness has register 0
_MARK = const(0x4D454D)
_RTC_MARK = b"MEM"  # on an ESP32. A witness takes it for no mark, and may overwrite it.


class _Runtime:
    turns_per_look = 100
    _board: "MicroPythonBoard | None" = None
    _interjector: "Interjector | None" = None

    def __init__(self, stack: Stack) -> None:
        self.console = Console()
        self.interrupted = False
        self._stack = stack
        self._scratch = watchdog.RP2_BASE and watchdog.RP2_BASE + _SCRATCH_1
        if self._scratch:
            self.rescued: bool = machine.mem32[self._scratch] == _MARK
            machine.mem32[self._scratch] = 0
        else:
            self._rtc_memory = machine.RTC().memory  # type: ignore[attr-defined, unused-ignore]
            self.rescued = self._rtc_memory() == _RTC_MARK
            if self.rescued:
                self._rtc_memory(b"\0")

    @resident
    def ticks_ms(self) -> int:
        return int(time.ticks_ms())  # type: ignore[attr-defined]

    def start(self) -> "Transmitter":
        # Imported here, so that a missing or damaged module is reported like any other failure.
        from steelyard_firmware.micropython.start import start

        self._board, transmitter = start(self.console, self._stack)
        return transmitter

    def was_bitten(self) -> bool:
        return watchdog.caused_last_reset()

    def guard(self, transmitter: "Transmitter") -> "Callable[[], object]":
        self._interjector = Interjector(transmitter, self)
        feed: Callable[[], object] = watchdog.start().feed
        return feed

    def stop_watchdog(self) -> None:
        watchdog.stop()

    def close(self) -> None:
        if self._interjector:
            self._interjector.close()
        if self._board:
            self._board.close()
        self._interjector = self._board = None

    @resident
    def mark_rescue(self) -> None:
        if self._scratch:
            machine.mem32[self._scratch] = _MARK
        else:
            self._rtc_memory(_RTC_MARK)

    @resident
    def reset(self) -> None:
        machine.reset()


def run() -> None:
    stack = Stack()
    try:
        running.run(_Runtime(stack))
    finally:
        stack.close()
