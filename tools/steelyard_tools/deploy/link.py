"""Runs code on a board through mpremote's transport, and turns its failures into DeployError."""

import ast
import contextlib
import io
import os
import struct
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, Protocol

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport
from serial.tools.list_ports import comports

from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.ports import console_of, serial_number

_CONSOLE_LIMIT = 16384
_RETRY_S = 0.25
_PACKAGE_TIMEOUTS = 10
_START_TIMEOUTS = 4  # a board that got source compiles it, and a radio takes its time
_FRIENDLY_REPL_THEN_SOFT_RESET = b"\r\x02\x04"


class Link(Protocol):
    def run(self, code: str) -> str:
        """Run code on the board, and return what it prints. Names stay defined between calls."""

    def install_package(self, name: str) -> None:
        """Download a package of micropython-lib to the board. Names defined so far are lost."""

    def restart(self) -> Iterator[str]:
        """Start main.py afresh, at once. The console's lines follow, until the time is up."""

    def ask(self, line: str) -> Iterator[str]:
        """Send a line to the running firmware. The console's lines follow, likewise."""


def evaluate(link: Link, expression: str) -> Any:
    return literal(link.run(f"print(repr({expression}))"))


def literal(output: str) -> Any:
    try:
        return ast.literal_eval(output.strip())
    except (SyntaxError, ValueError) as error:
        raise DeployError(f"Something else on the board is printing: {output[:200]!r}") from error


class SerialLink:
    """Stops whatever runs on the board. `timeout_s` is the longest wait for any one answer."""

    def __init__(self, port: str, timeout_s: float) -> None:
        self._port = port
        self._timeout_s = timeout_s
        self._serial_number = serial_number(port, comports())
        try:
            self._connect()
        except DeployError as error:
            self._reconnect(error, self._connect)

    def _open(self) -> None:
        try:
            self._transport = SerialTransport(self._port, timeout=self._timeout_s)
        except (TransportError, ValueError) as error:
            raise DeployError(f"Cannot open {self._port}: {why_closed(self._port)}") from error

    def _connect(self) -> None:
        timeout_s = self._timeout_s
        self._open()
        try:
            with self._talking("does not answer as MicroPython does"):
                self._transport.serial.write_timeout = timeout_s
                self._transport.enter_raw_repl(soft_reset=True, timeout_overall=timeout_s)
        except DeployError:
            self.close()
            raise

    def _reconnect(self, error: DeployError, connect: Callable[[], None]) -> None:
        """When the second USB port comes or goes, the board comes back as a new device."""
        if not isinstance(error.__cause__, OSError) or not self._serial_number:
            raise error
        deadline = time.monotonic() + self._timeout_s
        while time.monotonic() < deadline:
            time.sleep(_RETRY_S)
            if port := console_of(self._serial_number, comports()):
                self._port = port
                try:
                    return connect()
                except DeployError as latest:
                    error = latest
        raise error

    def install_package(self, name: str) -> None:
        self.close()
        command = ["mpremote", "connect", self._port, "mip", "install", name]
        try:
            subprocess.run(
                [sys.executable, "-m", *command],
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                timeout=_PACKAGE_TIMEOUTS * self._timeout_s,
                check=True,
            )
        except subprocess.CalledProcessError as error:
            cause = error.output.strip().rpartition("\n")[2]
            raise DeployError(f"Cannot download {name} to the board: {cause}") from error
        except subprocess.TimeoutExpired as error:
            raise DeployError(f"Installing {name} took too long.") from error
        finally:
            self._connect()

    def run(self, code: str) -> str:
        with self._talking("stopped answering"):
            output, traceback = self._transport.exec_raw(code, timeout=self._timeout_s)
        if traceback:
            raise board_error(traceback.decode(errors="replace"))
        return str(output.decode(errors="replace"))

    def restart(self) -> Iterator[str]:
        with self._talking("stopped answering"):
            self._transport.serial.write(_FRIENDLY_REPL_THEN_SOFT_RESET)
        return self._console_lines(_START_TIMEOUTS * self._timeout_s, b"")

    def ask(self, line: str) -> Iterator[str]:
        return self._console_lines(self._timeout_s, f"\r{line}\r".encode())

    def _console_lines(self, duration_s: float, request: bytes) -> Iterator[str]:
        """If the board leaves USB and comes back, `request` is sent again."""
        deadline = time.monotonic() + duration_s
        line, unsent = b"", request
        while time.monotonic() < deadline:
            try:
                with self._talking("stopped answering"):
                    if unsent:
                        self._transport.serial.write(unsent)
                    line += self._transport.serial.read_until(b"\n", _CONSOLE_LIMIT - len(line))
                unsent = b""
            except DeployError as error:
                self.close()
                self._reconnect(error, self._open)
                line, unsent = b"", request
            if line.endswith(b"\n") or len(line) == _CONSOLE_LIMIT:
                yield line.decode(errors="replace").rstrip()
                line = b""
        if line:
            yield line.decode(errors="replace").rstrip()

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._transport.close()
        self._transport.serial.close()  # which mpremote leaves open if the board has gone

    @contextlib.contextmanager
    def _talking(self, failure: str) -> Iterator[None]:
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # mpremote prints what it did get
                yield
        except (TransportError, OSError, struct.error) as error:
            raise DeployError(
                f"The board on {self._port} {failure} ({error}). Plug it in again and retry."
            ) from error


def board_error(traceback: str) -> DeployError:
    last_line = traceback.strip().splitlines()[-1]
    if last_line.startswith("OSError") and ("ENOSPC" in last_line or last_line.endswith(" 28")):
        return DeployError("The board's flash is full. Remove some files of yours and retry.")
    return DeployError(f"The board reports {last_line}")


def why_closed(port: str) -> str:
    if os.name == "posix" and not os.path.exists(port):
        return "there is no such port."
    if os.name == "posix" and not os.access(port, os.R_OK | os.W_OK):
        return "you have no permission. On Linux, join the dialout or uucp group and log in again."
    return "it is not a serial port, or another program has it open."
