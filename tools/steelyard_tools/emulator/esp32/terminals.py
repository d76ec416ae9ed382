"""The emulated ESP32's console and serial ports as pseudo-terminals, for programs on the host."""

import contextlib
import os
import threading
import tty
from concurrent.futures import ThreadPoolExecutor

from steelyard_tools.emulator.esp32.rig import Esp32Rig
from steelyard_tools.emulator.esp32.uart import Uart

_BACKLOG_MS = 50  # a program on the host is held back beyond this
_PIECE_BYTES = 512
_UNREAD_BYTES = 65536


class Terminals:
    """Within its `with` block a thread runs the board. Only `set_counts` is safe meanwhile."""

    def __init__(self, rig: Esp32Rig) -> None:
        self._rig = rig
        uarts = {"console": rig.qemu.uarts[0], **rig.lines}
        self._ends = {name: _End(uart) for name, uart in uarts.items()}
        self.paths = {name: end.path for name, end in self._ends.items()}
        self._done = threading.Event()
        self._thread = ThreadPoolExecutor(1)

    def __enter__(self) -> "Terminals":
        self._serving = self._thread.submit(self._serve)
        return self

    def __exit__(self, *exception: object) -> None:
        self._done.set()
        self._thread.shutdown()
        for end in self._ends.values():
            end.close()
        self._serving.result()

    def _serve(self) -> None:
        while not self._done.is_set():
            for end in self._ends.values():
                end.carry(self._rig.now_ms)
            self._rig.run_for(2)


class _End:
    def __init__(self, uart: Uart) -> None:
        self._uart = uart
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.path = os.ttyname(self._far)
        self._unread = bytearray()
        self._sent_until_ms = 0.0

    def carry(self, now_ms: float) -> None:
        with contextlib.suppress(BlockingIOError):
            if self._sent_until_ms < now_ms + _BACKLOG_MS:
                self._sent_until_ms = self._uart.send(os.read(self._near, _PIECE_BYTES))
        self._unread += bytes(character.value for character in self._uart.take())
        del self._unread[:-_UNREAD_BYTES]
        with contextlib.suppress(BlockingIOError):
            if self._unread:
                del self._unread[: os.write(self._near, self._unread)]

    def close(self) -> None:
        os.close(self._near)
        os.close(self._far)
