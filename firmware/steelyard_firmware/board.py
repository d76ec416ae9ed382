"""A MicroPython board as a `steelyard.hardware.Board`."""

from steelyard.portable import seldom

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from machine import I2C, Pin

    from steelyard.hardware import Chip, Dac, Pins, Pulses
    from steelyard.protocols.fieldbus.canopen.interfaces import Controller
    from steelyard.settings.files import FileStore
    from steelyard_firmware.console import Console
    from steelyard_firmware.net.link import Link
    from steelyard_firmware.uart import UartLine
    from steelyard_firmware.usb_line import UsbLine


class MicroPythonBoard:
    pins: "Pins"
    lines: "dict[str, UartLine | UsbLine]"
    i2c: "I2C | None"
    dac: "Dac | None"
    unique_id: bytes
    ticks_us: "Callable[[], int]"
    chip: "Chip"
    more_chips: "list[Chip]"
    store: "FileStore"
    switch: "Pin | None"
    network: "Link | None"
    pulses: "Pulses | None" = None
    heap_bytes = 0  # if that is less than `gc` makes out
    can: "Controller"  # only if it is wired

    def __init__(self, wiring: "Any", console: "Console") -> None:
        from steelyard_firmware.wire_up import wire_up  # here, so that nothing holds on to it

        self._console = console
        wire_up(self, wiring)

    def calibration_switch(self) -> bool:
        return self.switch is not None and not self.switch()

    def witness(self) -> "Any":
        from steelyard_firmware.witness import of_micropython

        return of_micropython()

    @seldom
    def log(self, message: str, error: "Exception | None" = None) -> None:
        self._console.log(message, error)

    def close(self) -> None:
        for line in self.lines.values():
            line.close()
        if hasattr(self.chip, "close"):  # DMA would outlive a soft reset
            self.chip.close()
