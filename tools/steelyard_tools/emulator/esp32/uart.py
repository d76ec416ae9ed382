"""The far end of one of QEMU's UARTs, which by themselves pass bytes in no time."""

import contextlib
import os
from collections import deque
from collections.abc import Callable
from pathlib import Path

from steelyard_tools.tour.target import Character

_BURST_BYTES = 60  # two must not fill the 128-byte FIFO, or QEMU pauses the line
_KEPT_CHARACTERS = 1 << 20


class Uart:
    """Bytes for the board are handed over in bursts, once the last of a burst would have ended.

    Bytes from the board are timed from the first stop after it wrote them, so never too early.
    """

    def __init__(self, path: Path, clock_ms: Callable[[], float]) -> None:
        self.path = path
        """For a `pipe` device of QEMU's."""
        self._clock_ms = clock_ms
        self._to_board, self._from_board = (_pipe(f"{path}.{way}") for way in ("in", "out"))
        self._bursts: deque[tuple[float, bytes]] = deque()
        self._heard: deque[Character] = deque(maxlen=_KEPT_CHARACTERS)
        self._sent_until_ms = self._heard_until_ms = 0.0
        self.set_format(115_200, "8N1")

    @property
    def due_ms(self) -> float:
        """When the next burst is to be handed over."""
        return self._bursts[0][0] if self._bursts else float("inf")

    def set_format(self, baud: int, form: str) -> None:
        self._character_ms = (1 + int(form[0]) + (form[1] != "N") + int(form[2])) * 1000 / baud

    def send(self, data: bytes) -> float:
        self._sent_until_ms = max(self._sent_until_ms, self._clock_ms())
        for at in range(0, len(data), _BURST_BYTES):
            burst = data[at : at + _BURST_BYTES]
            self._sent_until_ms += len(burst) * self._character_ms
            self._bursts.append((self._sent_until_ms, burst))
        return self._sent_until_ms

    def take(self) -> list[Character]:
        now_ms = self._clock_ms()
        taken = []
        while self._heard and self._heard[0].end_ms <= now_ms:
            taken.append(self._heard.popleft())
        return taken

    def hand_over(self) -> None:
        if self.due_ms <= self._clock_ms():
            os.write(self._to_board, self._bursts.popleft()[1])

    def listen(self) -> bytes:
        """Note what the board has written, and return it."""
        data = b""
        with contextlib.suppress(BlockingIOError):
            data = os.read(self._from_board, 65536)
        for value in data:
            start_ms = max(self._heard_until_ms, self._clock_ms())
            self._heard_until_ms = start_ms + self._character_ms
            self._heard.append(Character(value, start_ms, self._heard_until_ms))
        return data

    def close(self) -> None:
        os.close(self._to_board)
        os.close(self._from_board)


class Console:
    def __init__(self, uart: Uart) -> None:
        self._uart = uart
        self._received = bytearray()

    @property
    def text(self) -> str:
        """What `take` would return."""
        self._received += bytes(character.value for character in self._uart.take())
        return self._received.decode(errors="replace")

    def send(self, data: bytes) -> None:
        self._uart.send(data)

    def take(self) -> bytes:
        data = bytes(self._received) + bytes(character.value for character in self._uart.take())
        self._received.clear()
        return data


def _pipe(path: str) -> int:
    os.mkfifo(path)
    return os.open(path, os.O_RDWR | os.O_NONBLOCK)
