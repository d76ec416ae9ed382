"""Converter drivers. Each is a `steelyard.hardware.Chip`, and is imported only if it is wired."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.hardware import Chip
    from steelyard_firmware.converters.two_wire import Shifter


def open_chip(wiring: "dict[str, Any]", pio: bool) -> "Chip":
    """The driver for a wiring file's CONVERTER."""
    if wiring["chip"] == "hx711":
        from steelyard_firmware.converters.hx711 import HX711

        return HX711(_shifter(wiring, pio), wiring.get("rate"), wiring.get("fixed_rate_hz"))
    if wiring["chip"] == "ads1232":
        from steelyard_firmware.converters.ads1232 import ADS1232

        return ADS1232(
            _shifter(wiring, pio),
            wiring["power_down"],
            wiring.get("rate"),
            wiring.get("fixed_rate_hz"),
        )
    raise ValueError(f"there is no driver for a converter called {wiring['chip']}")


def _shifter(wiring: "dict[str, Any]", pio: bool) -> "Shifter":
    if pio:
        from steelyard_firmware.pio.shifter import PioShifter

        return PioShifter(wiring["clock"], wiring["data"])
    from steelyard_firmware.converters.pin_shifter import PinShifter

    return PinShifter(wiring["clock"], wiring["data"])
