"""The emulated Pico's USB port as a pseudo-terminal, for mpremote and `steelyard deploy`."""

import contextlib
import os
import subprocess
import tempfile
import time
import tty
from collections.abc import Sequence

from steelyard_tools.emulator.pico import Pico

_BACKLOG_BYTES = 4096  # the host program is held back beyond this
_SLICE_MS = 0.5


class Terminal:
    """Use it in a `with` block. It takes over `pico.usb.received`; needs Linux or macOS."""

    def __init__(self, pico: Pico) -> None:
        self._pico = pico
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.path = os.ttyname(self._far)
        pico.usb.received.clear()

    def __enter__(self) -> "Terminal":
        return self

    def __exit__(self, *exception: object) -> None:
        os.close(self._near)
        os.close(self._far)

    def run(
        self, command: Sequence[str], timeout_s: float = 1800
    ) -> subprocess.CompletedProcess[str]:
        """Run the board for as long as a host program runs. Its stderr is merged into stdout."""
        deadline = time.monotonic() + timeout_s
        with tempfile.TemporaryFile("w+") as output:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.STDOUT
            )
            try:
                while process.poll() is None:
                    if time.monotonic() > deadline:
                        raise subprocess.TimeoutExpired(command, timeout_s)
                    self.serve()
            finally:
                process.kill()
                process.wait()
            self.serve()
            output.seek(0)
            return subprocess.CompletedProcess(command, process.returncode, output.read())

    def serve(self) -> None:
        """Carry bytes both ways, and run the board for half a millisecond."""
        usb = self._pico.usb
        with contextlib.suppress(BlockingIOError):
            if usb.backlog < _BACKLOG_BYTES:
                usb.send(os.read(self._near, _BACKLOG_BYTES))
        self._pico.run_for(_SLICE_MS)
        with contextlib.suppress(BlockingIOError):
            if usb.received:
                del usb.received[: os.write(self._near, usb.received)]
