"""The MCP4725, a 12-bit DAC on I2C."""

from steelyard.portable import const, resident

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard_firmware.wiring import I2c

ADDRESS = const(0x60)


class MCP4725:
    """Uses the fast-mode write, which leaves the chip's EEPROM alone."""

    def __init__(self, i2c: "I2c", address: int) -> None:
        self._i2c = i2c
        self._address = address
        self._message = bytearray(2)

    @resident
    def write(self, code: int) -> bool:
        step = min(4095, (code + 8) >> 4)
        self._message[0] = step >> 8  # the upper four bits, all 0, say fast mode and powered up
        self._message[1] = step & 0xFF
        try:
            self._i2c.writeto(self._address, self._message)
        except OSError:
            return False
        return True
