"""A CircuitPython board's USB console, which goes away with each reset and comes back."""

import re
import time
from collections.abc import Iterator

import serial
from serial.tools.list_ports import comports

from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.link import why_closed
from steelyard_tools.deploy.ports import console_of, serial_number

_RESET = "import microcontroller as m; m.on_next_reset(m.RunMode.{}); m.reset()"
_PAUSE_S = 0.5
_RETRY_S = 0.1
_LONGEST_LINE = 16384
_ESCAPES = re.compile(r"\x1b\].*?\x1b\\|\x1b\[\d*[A-Z]")  # the status bar, and cursor movements


class Console:
    def __init__(self, port: str, timeout_s: float) -> None:
        self._port = port
        self._timeout_s = timeout_s
        self._serial_number = serial_number(port, comports())
        self._serial: serial.Serial | None = None
        self._pending = b""

    def reset(self, mode: str) -> None:
        """`mode` is a `microcontroller.RunMode`."""
        try:
            console = self._serial or self._open()
        except (OSError, ValueError) as error:
            raise DeployError(f"Cannot open {self._port}: {why_closed(self._port)}") from error
        try:
            self._reach_repl(console)
            console.write(_RESET.format(mode).encode() + b"\r")
            time.sleep(_PAUSE_S)
        except OSError as error:
            raise DeployError(f"Cannot reset the board through {self._port}: {error}.") from error
        finally:
            self.close()

    def lines(self) -> Iterator[str]:
        """What the board prints, once it is back, until the time is up."""
        deadline = time.monotonic() + self._timeout_s
        while time.monotonic() < deadline:
            line, newline, rest = self._pending.partition(b"\n")
            if newline:
                self._pending = rest
                yield _ESCAPES.sub("", line.decode(errors="replace")).rstrip()
                continue
            try:
                console = self._serial or self._open()
                self._pending = line[-_LONGEST_LINE:] + console.read(console.in_waiting or 1)
            except OSError:
                self.close()
                time.sleep(_RETRY_S)
                self._port = console_of(self._serial_number, comports()) or self._port

    def ask(self, line: str) -> Iterator[str]:
        try:
            (self._serial or self._open()).write(b"\r" + line.encode() + b"\r")
        except OSError as error:
            raise DeployError(f"The connection to {self._port} was lost.") from error
        return self.lines()

    def close(self) -> None:
        if self._serial:
            self._serial.close()
        self._serial = None
        self._pending = b""

    def _open(self) -> serial.Serial:
        self._serial = serial.Serial(
            self._port, 115200, timeout=_PAUSE_S, write_timeout=self._timeout_s
        )
        return self._serial

    def _reach_repl(self, console: serial.Serial) -> None:
        """Ctrl-C stops the program, and then any key gives the prompt. A second Ctrl-C could cut
        short the save with which Steelyard stops."""
        deadline = time.monotonic() + self._timeout_s
        console.write(b"\x03")
        while not console.read_until(b">>> ", _LONGEST_LINE).endswith(b">>> "):
            if time.monotonic() > deadline:
                raise DeployError(f"{self._port} does not answer as CircuitPython's console does.")
            console.write(b"\r")
