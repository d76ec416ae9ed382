"""Finds a board or the simulator, and calls the management API on its console."""

import contextlib
import errno
import functools
import json
import random
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import click
import serial
from serial.tools.list_ports import comports

from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.link import why_closed
from steelyard_tools.deploy.ports import SeveralBoards, find_board
from steelyard_tools.sim import registry

Message = dict[str, Any]
_MAX_LINE = 16384
_TURN_S = 0.002
SAVING_S_PER_KEY = 0.1
"""A save may take this much longer for each staged key: a busy board looks each up in flash."""


def printable(text: str) -> str:
    """So that nothing from a board is a command to the terminal."""
    return "".join(each if each.isprintable() or each == "\n" else "?" for each in text)


class Unreachable(click.ClickException):
    exit_code = 3


class Refusal(click.ClickException):
    def __init__(self, message: str, reason: int) -> None:
        super().__init__(message)
        self.reason = reason


def _find(port: str | None) -> str:
    if port not in (None, "sim"):
        return str(port)
    simulators = registry.consoles()
    if port is None:
        try:
            return find_board(comports())
        except DeployError as error:
            if not simulators or isinstance(error, SeveralBoards):
                raise Unreachable(f"{error}\nOr start the simulator: steelyard sim") from error
    if len(simulators) != 1:
        listing = f": {', '.join(simulators)}. Choose with --port." if simulators else "."
        raise Unreachable(f"{len(simulators) or 'No'} simulators are running{listing}")
    click.echo("Using the simulator.", err=True)
    return simulators[0]


def _open(port: str, timeout_s: float) -> serial.Serial:
    """Waits for another command to let go of pyserial's lock."""
    deadline = time.monotonic() + timeout_s
    while True:
        try:
            return serial.Serial(
                port, 115200, timeout=0.05, write_timeout=timeout_s, exclusive=True
            )
        except OSError as error:
            if error.errno != errno.EWOULDBLOCK or time.monotonic() > deadline:
                raise
        time.sleep(_TURN_S / 2)


@contextlib.contextmanager
def _turn(port: serial.Serial) -> Iterator[None]:
    """The port stays open meanwhile, since opening it resets some boards. Windows cannot share."""
    if sys.platform == "win32":
        yield
    else:
        import fcntl

        fcntl.flock(port, fcntl.LOCK_EX)
        try:
            yield
        finally:
            fcntl.flock(port, fcntl.LOCK_UN)
        time.sleep(_TURN_S)


class Client:
    def __init__(self, port: str | None, timeout_s: float, shared: bool = False) -> None:
        """One that is `shared` lets other commands have the port between its calls."""
        self.timeout_s = timeout_s
        self._shared = shared
        self._port = _find(port)
        self._id = random.randrange(1 << 20)  # so that a reply left for another run is not ours
        self._pending = b""
        self._staged = 0
        self.on_log: Callable[[str], None] = lambda line: None
        """Is given each line that the board logs while a reply is awaited."""
        try:
            self._serial = _open(self._port, timeout_s)
        except (OSError, ValueError) as error:
            raise Unreachable(f"Cannot open {self._port}: {why_closed(self._port)}") from error

    def close(self) -> None:
        self._serial.close()

    def call(self, op: str, **arguments: Any) -> Message:
        with _turn(self._serial) if self._shared else contextlib.nullcontext():
            return self._call(op, arguments)

    def _call(self, op: str, arguments: Message) -> Message:
        self._id += 1
        request = json.dumps({"op": op, "id": self._id, **arguments}, separators=(",", ":"))
        self._staged += len(arguments.get("values", ())) if op == "stage" else 0
        timeout_s = self.timeout_s + (self._staged * SAVING_S_PER_KEY if op == "save" else 0)
        try:
            self._serial.write(b"\r" + request.encode() + b"\r")
            reply = next(filter(None, map(self._reply, self._lines(timeout_s))), None)
        except OSError as error:
            raise Unreachable(f"The connection to {self._port} was lost.") from error
        if reply is None:
            raise Unreachable(
                f"Steelyard does not answer on {self._port}. Is it installed? Try steelyard deploy."
            )
        if "error" in reply:
            raise Refusal(reply["error"], reply["reason"])
        result: Message = reply["result"]
        return result

    def pages(self, op: str, **arguments: Any) -> Iterator[Message]:
        page = self.call(op, **arguments)
        yield page
        while page["next"] is not None:
            page = self.call(op, **arguments, start=page["next"])
            yield page

    def _lines(self, timeout_s: float) -> Iterator[bytes]:
        deadline = time.monotonic() + timeout_s
        while time.monotonic() < deadline:
            line, newline, rest = self._pending.partition(b"\n")
            if newline:
                self._pending = rest
                yield line
            else:
                data = self._serial.read(max(1, self._serial.in_waiting))
                self._pending = (self._pending + data)[-_MAX_LINE:]

    def _reply(self, line: bytes) -> Message | None:
        if line.startswith(b">>>"):
            raise Unreachable(f"The board on {self._port} is stopped. Reset it: mpremote reset")
        if line.strip() and not line.startswith(b"{"):
            self.on_log(printable(line.decode(errors="replace").rstrip()))
        with contextlib.suppress(ValueError):
            reply = json.loads(line)
            ours = isinstance(reply, dict) and reply.get("id") == self._id
            if ours and ("result" in reply or "error" in reply):
                return dict(reply)
        return None


def with_client(function: Callable[..., None], shared: bool = False) -> Callable[..., None]:
    """Gives a click command the options for connecting, and a Client as its first argument."""

    @click.option("--port", help="A board's serial port, a simulator's console, or `sim`.")
    @click.option(
        "--timeout",
        type=click.FloatRange(0, 3600, min_open=True),
        default=5,
        metavar="SECONDS",
        help="How long to wait for each answer.",
    )
    @functools.wraps(function)
    def connected(port: str | None, timeout: float, **options: Any) -> None:
        with contextlib.closing(Client(port, timeout, shared)) as client:
            function(client, **options)

    return connected


with_shared_client = functools.partial(with_client, shared=True)
