"""A log on the USB console that never holds up the loop.

`print` waits half a second for each piece of text when a terminal has the port open and is not
reading. So text is kept here, and sent while the port says that it has room.
"""

import io
import select
import sys

from steelyard.portable import const, seldom
from steelyard_firmware.tracebacks import readable

BACKLOG_BYTES = const(2048)


class Console:
    def __init__(self) -> None:
        self.backlog = b""
        """Not empty while `send` has work to do."""
        self.bytes_per_turn = 4
        self._sent = 0
        self._dropped = 0
        self._port = sys.stdout.buffer
        self._poll = select.poll()
        self._poll.register(sys.stdout, select.POLLOUT)
        self._input = select.poll()
        self._input.register(sys.stdin, select.POLLIN)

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
        data = text.replace("\n", "\r\n").encode()
        if len(data) > BACKLOG_BYTES:
            data = data[: BACKLOG_BYTES - 2] + b"\r\n"
        if self._dropped or len(self.backlog) - self._sent + len(data) > BACKLOG_BYTES:
            self._dropped += 1
            return
        self.backlog = self.backlog[self._sent :] + data
        self._sent = 0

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
