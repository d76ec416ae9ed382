"""The USB console: a log, and a `steelyard.hardware.Stream` for the management API.

`print` would wait for ever for a terminal that has the port open and is not reading.
"""

import time
import traceback

import usb_cdc

from steelyard.portable import const, resident
from steelyard.ticks import elapsed_us
from steelyard_firmware.circuitpython.clock import ticks_us
from steelyard_firmware.tracebacks import last_lines, readable

BACKLOG_BYTES = const(2048)
_SETTLING_US = const(100_000)  # a program that opens the port throws away what comes at once


class Log:
    def __init__(self) -> None:
        self.backlog = b""
        """Text that waits for a terminal. A message that does not fit behind it is dropped."""
        self.causes: list[str] | None = []
        """The errors that have been logged, until the start has been reported."""
        self.last_error = ""
        assert usb_cdc.console  # boot.py leaves it on
        self._port = usb_cdc.console
        self._port.timeout = self._port.write_timeout = 0
        self._closed_at: int | None = None

    def log(self, message: str, error: "Exception | None" = None) -> None:
        lines = [message, "\n"]
        if error is not None:
            lines.append(readable("".join(traceback.format_exception(error))))
            self.last_error = last_lines("".join(lines))
            if self.causes is not None:
                self.causes.append(f"{message} ({type(error).__name__}: {error})")
        data = "".join(lines).replace("\n", "\r\n").encode()[-BACKLOG_BYTES:]
        if len(self.backlog) + len(data) <= BACKLOG_BYTES:
            self.backlog += data

    def flush(self) -> None:
        """For as long as a terminal keeps taking text. The rest is dropped."""
        waiting = 0
        while self.backlog and len(self.backlog) != waiting:
            waiting = len(self.backlog)
            self.send()
            time.sleep(0.02)
        self.backlog = b""

    def stream(self) -> "Log":
        return self

    @resident
    def send(self) -> None:
        if not self._port.connected:
            self._closed_at = ticks_us()
        elif (
            self._closed_at is None
            or not 0 <= elapsed_us(ticks_us(), self._closed_at) < _SETTLING_US
        ):
            self._closed_at = None
            self.backlog = self.backlog[self._port.write(self.backlog) or 0 :]

    @resident
    def has_input(self) -> bool:
        return self._port.in_waiting > 0

    def readinto(self, buffer: bytearray) -> int:
        return self._port.readinto(buffer) or 0 if self.has_input() else 0

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        """All or nothing, so that no line of the log can land inside it."""
        if self.backlog:
            return 0
        self.backlog = bytes(buffer[start:end])
        return end - start
