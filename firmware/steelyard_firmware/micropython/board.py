"""A MicroPython board as a `steelyard.hardware.Board`."""

from steelyard.portable import seldom

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import Pin

    from steelyard.hardware import Chip, Dac, Pins, Pulses, Thermometer, Witness
    from steelyard.protocols.fieldbus.canopen.interfaces import Controller
    from steelyard.settings.files import FileStore
    from steelyard_firmware.micropython.console import Console
    from steelyard_firmware.micropython.net.link import Link
    from steelyard_firmware.micropython.uart import UartLine
    from steelyard_firmware.micropython.usb_line import UsbLine
    from steelyard_firmware.wiring import I2c, Wiring


class MicroPythonBoard:
    pins: "Pins"
    lines: "dict[str, UartLine | UsbLine]"
    i2c: "I2c | None"
    dac: "Dac | None"
    unique_id: bytes
    ticks_us: "Callable[[], int]"
    chip: "Chip"
    more_chips: "list[Chip]"
    store: "FileStore"
    switch: "Pin | None"
    network: "Link | None"
    pulses: "Pulses | None" = None
    thermometer: "Thermometer | None" = None
    heap_bytes = 0  # if that is less than `gc` makes out
    can: "Controller"  # only if it is wired

    def __init__(self, wiring: "Wiring", console: "Console") -> None:
        from steelyard_firmware.micropython.wire_up import (
            wire_up,  # here, so that nothing holds on to it
        )

        self._console = console
        wire_up(self, wiring)

    def calibration_switch(self) -> bool:
        return self.switch is not None and not self.switch()

    def witness(self) -> "Witness":
        from steelyard_firmware.micropython.witness import open_witness

        return open_witness()

    def last_error(self) -> str:
        return self._console.last_error

    @seldom
    def log(self, message: str, error: "Exception | None" = None) -> None:
        self._console.log(message, error)

    def close(self) -> None:
        for line in self.lines.values():
            line.close()
        if hasattr(self.chip, "close"):  # DMA would outlive a soft reset
            self.chip.close()
