"""A log on the USB console that never holds up the loop.

`print` waits half a second for each piece of text when a terminal has the port open and is not
reading. So text is kept here, and sent while the port says that it has room.
"""

import io
import select
import sys

from steelyard.portable import const, resident, seldom
from steelyard_firmware.tracebacks import last_lines, readable

BACKLOG_BYTES = const(2048)
_STREAM_BYTES_PER_TURN = const(48)


class Console:
    def __init__(self) -> None:
        self.backlog = b""
        """Not empty while `send` has work to do."""
        self.causes: list[str] | None = []
        """The errors that have been logged, until the start has been reported."""
        self.last_error = ""
        self.bytes_per_turn = 4
        self._sent = 0
        self._dropped = 0
        self._port = sys.stdout.buffer
        self._poll = select.poll()
        self._poll.register(sys.stdout, select.POLLOUT)
        self._input = select.poll()
        self._input.register(sys.stdin, select.POLLIN)

    @resident
    def has_input(self) -> bool:
        for _ in self._input.ipoll(0):  # type: ignore[attr-defined]
            return True
        return False

    @seldom
    def log(self, message: str, error: "Exception | None" = None) -> None:
        """What does not fit behind the text that is waiting is dropped, and counted."""
        text = message + "\n"
        if error is not None:
            traceback = io.StringIO()
            sys.print_exception(error, traceback)  # type: ignore[attr-defined]
            text += readable(traceback.getvalue())
            self.last_error = last_lines(text)
            if self.causes is not None:
                self.causes.append(f"{message} ({type(error).__name__}: {error})")
        data = text.replace("\n", "\r\n").encode()
        if len(data) > BACKLOG_BYTES:
            data = data[: BACKLOG_BYTES - 2] + b"\r\n"
        if self._dropped or len(self.backlog) - self._sent + len(data) > BACKLOG_BYTES:
            self._dropped += 1
            return
        self.backlog = self.backlog[self._sent :] + data
        self._sent = 0

    def flush(self) -> None:
        while self.send():
            pass

    def stream(self) -> "ConsoleStream":
        return ConsoleStream(self)

    @resident
    def send(self) -> bool:
        """Send a little. False if the port is full or all has been sent."""
        for _ in range(self.bytes_per_turn):
            if not self.backlog or not self._has_room():
                return False
            # "Room" promises one byte and no more.
            self._port.write(self.backlog, self._sent, 1)  # type: ignore[call-overload]
            self._sent += 1
            if self._sent == len(self.backlog):
                self._finish()
        return True

    def _has_room(self) -> bool:
        for _ in self._poll.ipoll(0):  # type: ignore[attr-defined]
            return True
        return False

    def _finish(self) -> None:
        dropped = self._dropped
        self.backlog = b""
        self._sent = self._dropped = 0
        if dropped:
            self.log(f"Messages dropped: {dropped}")


class ConsoleStream:
    """A `steelyard.hardware.Stream`. MicroPython takes Ctrl-C out of the input before it."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._port = sys.stdin.buffer
        console.bytes_per_turn = _STREAM_BYTES_PER_TURN

    def readinto(self, buffer: bytearray) -> int:
        count = 0
        while count < len(buffer) and self._console.has_input():
            buffer[count] = self._port.read(1)[0]  # "input" promises one byte and no more
            count += 1
        return count

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        """All or nothing, so that no line of the log can land inside it."""
        if self._console.backlog:
            return 0
        self._console.backlog = bytes(buffer[start:end])
        return end - start
