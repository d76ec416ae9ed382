"""Forwards released names. No board has this module."""

from steelyard.hardware import Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard_firmware.wiring import Converter, I2c


def open_chip(wiring: "Converter", pio: bool, i2c: "I2c | None" = None, index: int = 0) -> Chip:
    from steelyard_firmware.micropython import parts  # which needs `machine`

    return parts.open_chip(wiring, pio, i2c, index)
