"""Cuts short a TCP write that blocks, which on rp2 even a non-blocking one can.

When lwIP has no room to queue a segment, as after 32 small writes to a peer that has vanished,
MicroPython retries every 50 ms for 10 s. The watchdog would reset the board. Timer callbacks run
during those waits, so one closes the socket, and the next retry fails.
"""

import time

from machine import Timer

from steelyard.hold import hold
from steelyard.portable import const, resident
from steelyard_firmware.micropython.net.sockets import SocketConnection

TYPE_CHECKING = False
if TYPE_CHECKING:
    from socket import socket
    from typing import Any

_PERIOD_MS = const(20)
_WARY_LOOKS = const(3000)
_LONGEST_WRITE_MS = const(25)  # with the period, less than one of MicroPython's waits

_time: "Any" = time  # type: ignore[explicit-any]  # CPython's has no ticks


class WriteGuard:
    def __init__(self) -> None:
        self.writing: SocketConnection | None = None
        self.since = 0
        self.wary = 0
        """Not 0 for a while after a write has blocked: lwIP may still be short of room."""
        self._timer = Timer(-1)
        self._timer.init(mode=Timer.PERIODIC, period=_PERIOD_MS, callback=self._look)

    def wrap(self, connected: "socket") -> SocketConnection:
        return _Guarded(connected, self)

    @resident
    def _look(self, timer: Timer) -> None:
        if self.writing and _time.ticks_diff(_time.ticks_ms(), self.since) >= _LONGEST_WRITE_MS:
            self.writing.close()
            self.wary = _WARY_LOOKS
        elif self.wary:
            self.wary -= 1


class _Guarded(SocketConnection):
    def __init__(self, connected: "socket", guard: WriteGuard) -> None:
        super().__init__(connected)
        self._guard = guard

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        guard = self._guard
        if hold.interjecting and (guard.writing or guard.wary):
            return 0  # one timer's callback cannot rescue another's, so the loop takes the risk
        with hold:  # a collection in an interjection would pass for a write that blocks
            guard.since = _time.ticks_ms()
            guard.writing = self
            try:
                return SocketConnection.write(self, buffer, start, end)
            finally:
                guard.writing = None
