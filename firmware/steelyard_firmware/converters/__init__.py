"""Converter drivers. Each is a `steelyard.hardware.Chip`, and is imported only if it is wired."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.hardware import Chip
    from steelyard_firmware.converters.two_wire import Shifter

_STATE_MACHINES = (0, 3, 4, 5, 6)


def open_chip(wiring: "dict[str, Any]", pio: bool, i2c: "Any" = None, index: int = 0) -> "Chip":
    """The driver for a wiring file's CONVERTER, on MicroPython. The drivers suit any runtime.

    `index` is 0 for CONVERTER, and counts on through MORE_CONVERTERS.
    """
    if wiring["chip"] == "hx711":
        from steelyard_firmware.converters.hx711 import HX711

        return HX711(
            _shifter(wiring, pio, index), _output(wiring, "rate"), wiring.get("fixed_rate_hz")
        )
    if wiring["chip"] == "ads1232":
        from steelyard_firmware.converters.ads1232 import ADS1232

        return ADS1232(
            _shifter(wiring, pio, index),
            _output(wiring, "power_down"),
            _output(wiring, "rate"),
            wiring.get("fixed_rate_hz"),
        )
    from steelyard_firmware.converters import buses

    return buses.open_chip(wiring, pio, i2c)


def _output(wiring: "dict[str, Any]", key: str) -> "Any":
    from machine import Pin

    return None if wiring.get(key) is None else Pin(wiring[key], Pin.OUT, value=0)


def _shifter(wiring: "dict[str, Any]", pio: bool, index: int) -> "Shifter":
    if pio and index < len(_STATE_MACHINES):
        from steelyard_firmware.pio.shifter import PioShifter

        return PioShifter(wiring["clock"], wiring["data"], _STATE_MACHINES[index])
    from steelyard_firmware.converters.pin_shifter import PinShifter

    return PinShifter(wiring["clock"], wiring["data"])
