"""`steelyard.hardware.Witness` on MicroPython."""

import machine

from steelyard.portable import const
from steelyard_firmware.micropython.watchdog import RP2_BASE, caused_last_reset
from steelyard_firmware.witness import SEAL, Witness, number_in

_SCRATCH = const(0x0C)  # of an rp2's watchdog; the boot ROM uses only those from 0x1C


class _Rp2(Witness):
    """A scratch register of the watchdog."""

    def __init__(self, watchdog_base: int, bitten: bool) -> None:
        self._words = machine.mem32
        self._address = watchdog_base + _SCRATCH
        self.culprit = number_in(self._words[self._address]) if bitten else 0

    def mark(self, number: int) -> None:
        self._words[self._address] = SEAL | number


class _Esp32(Witness):
    """The user memory of the real-time clock."""

    def __init__(self, bitten: bool) -> None:
        self._memory = machine.RTC().memory  # type: ignore[attr-defined, unused-ignore]
        self._mark = bytearray(1)
        kept = self._memory()
        self.culprit = number_in(kept[0]) if bitten and kept else 0

    def mark(self, number: int) -> None:
        self._mark[0] = SEAL | number
        self._memory(self._mark)


def open_witness() -> Witness:
    return _Rp2(RP2_BASE, caused_last_reset()) if RP2_BASE else _Esp32(caused_last_reset())
