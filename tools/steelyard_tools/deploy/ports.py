"""Finds the board among the serial ports."""

import os
from collections.abc import Iterable

from serial.tools.list_ports_common import ListPortInfo

from steelyard_tools.deploy import DeployError

# USB vendor and product of MicroPython on a Raspberry Pi board. Other ports are never tried: one
# may be an RS-485 adapter with machines on it.
_MICROPYTHON_ON_PICO = (0x2E8A, 0x0005)


class SeveralBoards(DeployError):
    pass


def find_board(ports: Iterable[ListPortInfo]) -> str:
    usb = [port for port in ports if port.vid is not None]
    picos = [port for port in usb if (port.vid, port.pid) == _MICROPYTHON_ON_PICO]
    boards = sorted({console_of(port.serial_number, picos) or port.device for port in picos})
    if len(boards) == 1:
        return boards[0]
    if boards:
        raise SeveralBoards(f"There are several boards: {', '.join(boards)}. Choose with --port.")
    others = "".join(f"\n  {port.device}  {port.description}" for port in usb)
    raise DeployError(
        "No Pico with MicroPython is plugged in. If it shows as a drive called RPI-RP2 or RP2350, "
        "copy MicroPython onto it first. Name any other board with --port."
        + (f" USB serial ports:{others}" if others else "")
    )


def serial_number(device: str, ports: Iterable[ListPortInfo]) -> str | None:
    names = (device, os.path.realpath(device))
    return next((port.serial_number for port in ports if port.device in names), None)


def console_of(number: str | None, ports: Iterable[ListPortInfo]) -> str | None:
    """Of the ports of the board with this serial number, the one on its first USB interface."""
    own = [port for port in ports if number and port.serial_number == number]
    own.sort(key=lambda port: (port.location or "", port.device))
    return own[0].device if own else None
