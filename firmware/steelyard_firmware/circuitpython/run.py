"""What code.py calls: CircuitPython's part in `running`."""

import microcontroller
import supervisor
from watchdog import WatchDogMode

from steelyard.hold import hold
from steelyard.portable import const, resident
from steelyard_firmware import running
from steelyard_firmware.circuitpython.console import Log
from steelyard_firmware.circuitpython.witness import sleep_memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.transmitter import Transmitter
    from steelyard_firmware.circuitpython.board import CircuitPythonBoard

_WATCHDOG_S = const(8)  # the most an RP2040 has
_WATCHDOG_WITH_WIFI_S = const(20)
_PLACE = const(1)  # in sleep memory
_MARK = const(0x4D)


class _Runtime:
    turns_per_look = 0
    interrupted = False
    _board: "CircuitPythonBoard | None" = None

    def __init__(self) -> None:
        self.console = Log()
        self._kept = sleep_memory()
        self.rescued = self._kept[_PLACE] == _MARK
        self._kept[_PLACE] = 0

    @resident
    def ticks_ms(self) -> int:
        return supervisor.ticks_ms()

    def start(self) -> "Transmitter":
        # Imported here, so that a damaged module is reported like any other failure.
        from steelyard_firmware.circuitpython.start import start

        self._board, transmitter = start(self.console)
        return transmitter

    def was_bitten(self) -> bool:
        """The reason outlasts Ctrl-D. A UF2 install ends by the watchdog too, but as SOFTWARE."""
        bitten = microcontroller.cpu.reset_reason == microcontroller.ResetReason.WATCHDOG
        return bitten and supervisor.runtime.run_reason == supervisor.RunReason.STARTUP

    def guard(self, transmitter: "Transmitter") -> "Callable[[], object]":
        watchdog = microcontroller.watchdog
        assert watchdog
        wireless = self._board and self._board.network
        watchdog.timeout = _WATCHDOG_WITH_WIFI_S if wireless else _WATCHDOG_S
        watchdog.mode = WatchDogMode.RESET
        hold.interject = transmitter.interject  # there is no timer: slow work calls it as it goes
        return watchdog.feed

    def stop_watchdog(self) -> None:
        microcontroller.watchdog.mode = None  # type: ignore[union-attr]

    def close(self) -> None:
        hold.interject = None
        if self._board:
            self._board.close()
        self._board = None

    @resident
    def mark_rescue(self) -> None:
        self._kept[_PLACE] = _MARK

    @resident
    def reset(self) -> None:
        microcontroller.reset()


def run() -> None:
    supervisor.runtime.autoreload = False
    supervisor.status_bar.console = False  # it is printed, and so could wait for a terminal
    running.run(_Runtime())
