"""Has the transmitter interject from a timer, whose callback runs between any two bytecodes."""

import sys

from machine import Timer

from steelyard.hold import hold
from steelyard.portable import const, resident

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.transmitter import Transmitter
    from steelyard_firmware.running import Runtime

_PERIOD_MS = const(3)


class Interjector:
    def __init__(self, transmitter: "Transmitter", runtime: "Runtime") -> None:
        self._runtime = runtime
        hold.interject = self._interject = transmitter.interject
        # It is set up only once: on an ESP32, the 255th time stops the clock.
        self._timer = Timer(-1 if sys.platform == "rp2" else 0)
        self._timer.init(mode=Timer.PERIODIC, period=_PERIOD_MS, callback=self._tick)

    def close(self) -> None:
        self._timer.deinit()
        hold.interject = None

    @resident
    def _tick(self, timer: Timer) -> None:
        try:
            self._interject()
        except KeyboardInterrupt:  # MicroPython would print it, and carry on
            self._runtime.interrupted = True
        except RuntimeError:  # the stack has no room even to find that out
            pass
