"""Brings a board back that has run out of memory, and remembers why through the reset."""

import microcontroller
import supervisor

from steelyard.portable import const, resident
from steelyard.ticks import MASK
from steelyard_firmware.paging.pager import relieve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.transmitter import Transmitter

_MOST_ERRORS = const(4)
_SPELL_MS = const(60_000)
_PLACE = const(1)  # in sleep memory; a witness has the first byte
_MARK = const(0x4D)


def _sleep_memory() -> "Any":
    try:
        import alarm

        return alarm.sleep_memory
    except ImportError:  # a small build
        return bytearray(_PLACE + 1)


class Rescue:
    """Each MemoryError frees what can be freed. Four, each within a minute of the last, reset."""

    def __init__(self) -> None:
        self.needed = False
        self._kept = _sleep_memory()
        self.caused_last_reset: bool = self._kept[_PLACE] == _MARK
        self._kept[_PLACE] = 0
        self._patient = self.caused_last_reset  # the next reset then waits for a minute
        self._errors = 0
        self._started = self._last = supervisor.ticks_ms()

    @resident
    def out_of_memory(self) -> None:
        now = supervisor.ticks_ms()
        soon = (now - self._last) & MASK < _SPELL_MS
        self._errors = min(_MOST_ERRORS, self._errors + 1) if soon else 1
        self._last = now
        self._patient = self._patient and (now - self._started) & MASK < _SPELL_MS
        self.needed = self._errors == _MOST_ERRORS and not self._patient
        relieve()

    @resident
    def reset(self, transmitter: "Transmitter | None") -> None:
        """Nothing that fails on the way may keep the board from it."""
        try:
            self._kept[_PLACE] = _MARK
            relieve()
            if transmitter:
                transmitter.close()
        finally:
            microcontroller.reset()
