"""Puts a converter that has registers on one of MicroPython's buses."""

from machine import Pin, SoftSPI

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.hardware import Chip


def open_chip(wiring: "dict[str, Any]", pio: bool, i2c: "Any") -> "Chip":
    if wiring["chip"] == "nau7802":
        from steelyard_firmware.converters.nau7802 import NAU7802

        return NAU7802(i2c)
    if wiring["chip"] != "ads1220":
        raise ValueError(f"there is no driver for a converter called {wiring['chip']}")

    from steelyard_firmware.converters.ads1220 import ADS1220, SpiReader

    clock = Pin(wiring["clock"], Pin.OUT, value=0)
    command = Pin(wiring["command"], Pin.OUT, value=0)
    data = Pin(wiring["data"])
    spi = SoftSPI(baudrate=500_000, polarity=0, phase=1, sck=clock, mosi=command, miso=data)
    data.init(Pin.IN, Pin.PULL_UP)
    ready = Pin(wiring["ready"], Pin.IN, Pin.PULL_UP)  # a missing chip is never ready
    if pio:
        from steelyard_firmware.pio.ring import RingReader

        return ADS1220(spi, RingReader(clock, command, data, wiring["ready"]))
    return ADS1220(spi, SpiReader(spi, ready))
