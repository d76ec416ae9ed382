"""A MicroPython board as a `steelyard.hardware.Board`, built from its wiring file."""

import time

from machine import I2C, Pin, unique_id

from steelyard.settings.files import FileStore
from steelyard_firmware import DATA_DIRECTORY
from steelyard_firmware.pins import GpioPins
from steelyard_firmware.uart import UartLine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from steelyard_firmware.console import Console
    from steelyard_firmware.net.link import Link
    from steelyard_firmware.uart import Direction
    from steelyard_firmware.usb_line import UsbLine

_ticks_us: "Callable[[], int]" = time.ticks_us  # type: ignore[attr-defined]


class MicroPythonBoard:
    def __init__(self, wiring: "Any", console: "Console") -> None:
        # Imported here, so that nothing holds on to them afterwards.
        from steelyard_firmware.converters import open_chip
        from steelyard_firmware.dacs import open_dac

        # Outputs and lines come first, so that they are off even if something else fails.
        self.pins = GpioPins(wiring.INPUTS, wiring.OUTPUTS, wiring.OUTPUTS_ACTIVE_LOW)
        self.lines: dict[str, UartLine | UsbLine] = {
            name: UartLine(line["uart"], line["tx"], line["rx"], _direction(line, wiring.PIO))
            for name, line in wiring.LINES.items()
        }
        self.i2c = i2c = _i2c(wiring.I2C)
        self.dac = open_dac(wiring.ANALOG, i2c)
        self.unique_id = unique_id()
        self.ticks_us = _ticks_us
        self.chip = open_chip(wiring.CONVERTER, wiring.PIO, i2c)
        self.more_chips = [
            open_chip(converter, wiring.PIO, None, n + 1)
            for n, converter in enumerate(wiring.MORE_CONVERTERS)
        ]
        self.store = FileStore(DATA_DIRECTORY)
        self._console = console
        switch = wiring.CALIBRATION_SWITCH
        self._switch = None if switch is None else Pin(switch, Pin.IN, Pin.PULL_UP)
        self.network: Link | None = None
        # The scale and its other ports are of use without either of these.
        if wiring.NETWORK:
            try:
                from steelyard_firmware.net import link

                self.network = link.Link(wiring.NETWORK, self.log)
            except Exception as error:
                self.log("There is no network", error)
        if wiring.USB_PORT:
            try:
                from steelyard_firmware import usb_line

                self.lines[wiring.USB_PORT] = usb_line.UsbLine()
            except Exception as error:
                self.log("There is no second USB port", error)

    def calibration_switch(self) -> bool:
        return self._switch is not None and not self._switch()

    def log(self, message: str, error: "Exception | None" = None) -> None:
        self._console.log(message, error)

    def close(self) -> None:
        for line in self.lines.values():
            line.close()
        if hasattr(self.chip, "close"):  # DMA would outlive a soft reset
            self.chip.close()


def _i2c(bus: "dict[str, int] | None") -> "I2C | None":
    if bus is None:
        return None
    # The stubs lack `timeout`, in microseconds, which both ports take.
    i2c: I2C = I2C(  # type: ignore[call-overload, unused-ignore]
        bus["bus"], sda=Pin(bus["sda"]), scl=Pin(bus["scl"]), freq=400_000, timeout=1000
    )
    return i2c


def _direction(line: "dict[str, int]", pio: bool) -> "Direction | None":
    if line.get("direction") is None:
        return None
    if pio:
        from steelyard_firmware.pio.direction import PioDirection

        return PioDirection(line["direction"], line["tx"], line["uart"])
    from steelyard_firmware.pin_direction import PinDirection

    return PinDirection(line["direction"], line["uart"])
