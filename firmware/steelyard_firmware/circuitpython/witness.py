"""`steelyard.hardware.Witness` on CircuitPython."""

import microcontroller

from steelyard.portable import const
from steelyard_firmware.witness import SEAL, Witness, number_in

_WHOLE_FILE = const(13)
_spare = bytearray(2)


def sleep_memory() -> bytearray:
    """The witness has its first byte."""
    try:
        import alarm

        return alarm.sleep_memory  # type: ignore[return-value]
    except ImportError:  # a small build
        return _spare


class CircuitPythonWitness(Witness):
    """Sleep memory. Where a build has none, or clears it in a reset, the whole file is blamed."""

    def __init__(self) -> None:
        self._memory = sleep_memory()
        mark = self._memory[0]
        reason = microcontroller.cpu.reset_reason
        bitten = reason == microcontroller.ResetReason.WATCHDOG
        if bitten and mark & 0xF0 != SEAL:
            self.culprit = _WHOLE_FILE
        elif bitten or reason == microcontroller.ResetReason.SOFTWARE:  # by way of safemode.py
            self.culprit = number_in(mark)

    def mark(self, number: int) -> None:
        self._memory[0] = SEAL | number
