"""Brings a board back that has run out of memory, and remembers why through the reset."""

import time

import machine

from steelyard.portable import const, resident
from steelyard_firmware.watchdog import RP2_BASE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from steelyard.transmitter import Transmitter

_MOST_ERRORS = const(4)
_SPELL_MS = const(60_000)
_SCRATCH_1 = const(0x10)  # of an rp2's watchdog; a witness has register 0
_MARK = const(0x4D454D)
_RTC_MARK = b"MEM"  # on an ESP32. A witness takes it for no mark, and may overwrite it.
_ticks: "Any" = time


def caused_last_reset() -> bool:
    """True only once."""
    if RP2_BASE:
        marked = machine.mem32[RP2_BASE + _SCRATCH_1] == _MARK
        machine.mem32[RP2_BASE + _SCRATCH_1] = 0
    else:
        memory = machine.RTC().memory  # type: ignore[attr-defined, unused-ignore]
        marked = memory() == _RTC_MARK
        if marked:
            memory(b"\0")
    return bool(marked)


class Rescue:
    """Each MemoryError frees what can be freed. Four, each within a minute of the last, reset."""

    def __init__(self, relieve: "Callable[[], object]", again: bool) -> None:
        """`again` says that the last reset was for this. The next then waits for a minute."""
        self.needed = False
        self._relieve = relieve
        self._errors = 0
        self._started = self._last = _ticks.ticks_ms()
        self._patient = again
        self._rtc: Any = None if RP2_BASE else machine.RTC()

    @resident
    def out_of_memory(self) -> None:
        now = _ticks.ticks_ms()
        soon = 0 <= _ticks.ticks_diff(now, self._last) < _SPELL_MS
        self._errors = min(_MOST_ERRORS, self._errors + 1) if soon else 1
        self._last = now
        self._patient = self._patient and 0 <= _ticks.ticks_diff(now, self._started) < _SPELL_MS
        self.needed = self._errors == _MOST_ERRORS and not self._patient
        self._relieve()

    @resident
    def reset(self, transmitter: "Transmitter") -> None:
        """Nothing that fails on the way may keep the board from it."""
        try:
            if self._rtc:
                self._rtc.memory(_RTC_MARK)
            else:
                machine.mem32[RP2_BASE + _SCRATCH_1] = _MARK
            self._relieve()
            transmitter.close()
        finally:
            machine.reset()
