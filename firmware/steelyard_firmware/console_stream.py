"""The USB console as a `steelyard.hardware.Stream`, shared with the log."""

import sys

from steelyard.portable import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard_firmware.console import Console

_BYTES_PER_TURN = const(48)


class ConsoleStream:
    """MicroPython takes Ctrl-C out of the input before it gets here, and stops the loop with it."""

    def __init__(self, console: "Console") -> None:
        self._console = console
        self._port = sys.stdin.buffer
        console.bytes_per_turn = _BYTES_PER_TURN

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
