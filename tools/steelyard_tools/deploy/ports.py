"""Finds the board among the serial ports."""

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
    boards = sorted(port.device for port in usb if (port.vid, port.pid) == _MICROPYTHON_ON_PICO)
    if len(boards) == 1:
        return boards[0]
    if boards:
        raise SeveralBoards(f"There are several boards: {', '.join(boards)}. Choose with --port.")
    others = "".join(f"\n  {port.device}  {port.description}" for port in usb)
    raise DeployError(
        "No Pico with MicroPython is plugged in. If it shows as a drive called RPI-RP2, copy "
        "MicroPython onto it first. Name any other board with --port."
        + (f" USB serial ports:{others}" if others else "")
    )
