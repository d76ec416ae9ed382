"""The steps of a deploy onto a CIRCUITPY drive."""

import dataclasses
import os
import re
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import click
import serial

from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.circuitpython import bytecode, files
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
    *("can", "pulses"),
)
_RESET = "import microcontroller as m; m.on_next_reset(m.RunMode.{}); m.reset()\r"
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
    taken = port is not None and not is_writable(path)
    try:
        if port and taken:
            _take_drive(path, port, timeout_s)
        _install(path, choose, assignments)
    except OSError as error:
        raise DeployError(f"Cannot install on {path}: {error.strerror}.") from error
    except DeployError:
        if port and taken and is_writable(path):
            _reset(port, "NORMAL")  # nothing has changed, so let the board go back to its work
        raise
    if port:
        time.sleep(_FLUSH_S)
        _reset(port, "NORMAL")
        click.echo("The board has been reset. Its console tells whether Steelyard is running.")
    else:
        click.echo("Eject the drive, then reset the board or plug it in again.")


def _install(path: Path, choose: Choose, assignments: Sequence[tuple[str, str]]) -> None:
    drive = Drive(path)
    if not is_writable(path):
        raise DeployError(f"{path} is read-only while Steelyard runs. Add --port with its console.")
    click.echo(f"Board: {drive.machine}, CircuitPython {drive.version}")
    platform = "esp32" if "esp32" in drive.machine.lower().rpartition(" with ")[2] else "rp2"
    stock = _STOCK.get(re.sub(r"_n\d+(r\d+)?$", "", drive.board_id))  # less its flash and PSRAM
    wiring = choose(drive.machine, platform, stock, drive.installed_wiring)
    _check(wiring)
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


def _check(wiring: Wiring) -> None:
    for name, value in dataclasses.asdict(wiring).items():
        if value and name not in _SUPPORTED:
            raise DeployError(f"The wiring has {name.upper()}, which needs MicroPython.")
    if wiring.network and (wiring.platform, wiring.network["chip"]) != ("esp32", "wifi"):
        raise DeployError("On CircuitPython, NETWORK is None, or Wi-Fi on an ESP32.")


def _take_drive(path: Path, port: str, timeout_s: float) -> None:
    """In safe mode boot.py does not run, so the drive is the computer's."""
    _reset(port, "SAFE_MODE")
    deadline = time.monotonic() + timeout_s
    while not is_writable(path):
        if time.monotonic() > deadline:
            raise DeployError(
                f"The board was sent into safe mode, but {path} has not become writable. "
                "Mount the drive, and deploy again."
            )
        time.sleep(_PAUSE_S)


def _reset(port: str, mode: str) -> None:
    try:
        with serial.Serial(port, 115200, write_timeout=2) as console:
            for keys in ("\x03", "\x03", "\r", _RESET.format(mode)):  # stop; any key for the REPL
                time.sleep(_PAUSE_S)
                console.write(keys.encode())
            time.sleep(_PAUSE_S)
    except serial.SerialException as error:
        raise DeployError(f"Cannot reset the board through {port}: {error}.") from error
