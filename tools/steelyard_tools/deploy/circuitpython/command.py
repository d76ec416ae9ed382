"""The steps of a deploy onto a CIRCUITPY drive."""

import contextlib
import dataclasses
import os
import re
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import click

from steelyard_tools.deploy import DeployError, room, started
from steelyard_tools.deploy.circuitpython import bytecode, files
from steelyard_tools.deploy.circuitpython.console import Console
from steelyard_tools.deploy.circuitpython.drive import Drive, is_writable
from steelyard_tools.deploy.wiring import Wiring

_STOCK = {
    "raspberry_pi_pico": "pico_circuitpython",
    "espressif_esp32s3_devkitc_1": "esp32_s3_circuitpython",
}
# What else a wiring file can name needs MicroPython, and must not be left out unnoticed.
_SUPPORTED = (
    *("platform", "converter", "more_converters", "lines", "usb_port", "network", "pio"),
    *("inputs", "outputs", "outputs_active_low", "analog", "i2c", "calibration_switch"),
    *("can", "pulses", "temperature"),
)
_PAUSE_S = 0.5
_FLUSH_S = 2  # the board keeps what was written in RAM for a second

Choose = Callable[[str, str, str | None, Callable[[], Wiring | None]], Wiring]
"""The wiring, given the machine, its platform, its stock wiring, and how to get the one it has."""


def deploy(
    path: Path,
    port: str | None,
    timeout_s: float,
    choose: Choose,
    assignments: Sequence[tuple[str, str]],
) -> None:
    """With `port`, the board is reset into safe mode if need be, and out of it at the end."""
    if port is None:
        _install(path, choose, assignments)
        click.echo("Eject the drive, then reset the board or plug it in again.")
        return
    with contextlib.closing(Console(port, timeout_s)) as console:
        taken = not is_writable(path)
        if taken:
            _take_drive(path, console, timeout_s)
        try:
            wiring = _install(path, choose, assignments)
        except DeployError as error:
            if taken and not isinstance(error.__cause__, OSError):
                console.reset("NORMAL")  # nothing has changed, so let the board go back to its work
            raise
        time.sleep(_FLUSH_S)
        console.reset("NORMAL")
        for line in started.confirm(console.lines(), console.ask, wiring.ports()):
            click.echo(line)


def _install(path: Path, choose: Choose, assignments: Sequence[tuple[str, str]]) -> Wiring:
    try:
        return _copy(path, choose, assignments)
    except OSError as error:
        raise DeployError(f"Cannot install on {path}: {error.strerror}.") from error


def _copy(path: Path, choose: Choose, assignments: Sequence[tuple[str, str]]) -> Wiring:
    drive = Drive(path)
    if not is_writable(path):
        raise DeployError(f"{path} is read-only while Steelyard runs. Add --port with its console.")
    click.echo(f"Board: {drive.machine}, CircuitPython {drive.version}")
    platform = "esp32" if "esp32" in drive.machine.lower().rpartition(" with ")[2] else "rp2"
    stock = _STOCK.get(re.sub(r"_n\d+(r\d+)?$", "", drive.board_id))  # less its flash and PSRAM
    wiring = choose(drive.machine, platform, stock, drive.installed_wiring)
    _check(wiring)
    room.require(stock, wiring, drive.stored_settings(), assignments)
    as_bytecode = bytecode.suits(drive.release)
    if not as_bytecode:
        click.echo("mpy-cross is not known to suit this board. It gets source, which is slower.")
    wanted = drive.additions(wiring.converter["chip"], assignments)
    wanted |= files.build(wiring, as_bytecode)
    for old, new in drive.set_aside_foreign().items():
        click.echo(f"The board had another {old}. It is now {new}.")
    written, removed = drive.install(wanted)
    if hasattr(os, "sync"):
        os.sync()
    click.echo(f"Files: {written} written, {removed} removed" if written else "Files: up to date")
    if assignments:
        click.echo("To be set at the next start: " + ", ".join(key for key, _ in assignments))
    return wiring


def _check(wiring: Wiring) -> None:
    for name, value in dataclasses.asdict(wiring).items():
        if value and name not in _SUPPORTED:
            raise DeployError(f"The wiring has {name.upper()}, which needs MicroPython.")
    if wiring.network and (wiring.platform, wiring.network["chip"]) != ("esp32", "wifi"):
        raise DeployError("On CircuitPython, NETWORK is None, or Wi-Fi on an ESP32.")


def _take_drive(path: Path, console: Console, timeout_s: float) -> None:
    """In safe mode boot.py does not run, so the drive is the computer's."""
    console.reset("SAFE_MODE")
    deadline = time.monotonic() + timeout_s
    while not is_writable(path):
        if time.monotonic() > deadline:
            raise DeployError(
                f"The board was sent into safe mode, but {path} has not become writable. "
                "Mount the drive, and deploy again."
            )
        time.sleep(_PAUSE_S)
