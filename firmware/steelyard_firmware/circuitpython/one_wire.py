"""`onewireio`, as the DS18B20's driver wants it."""

from onewireio import OneWire

from steelyard.portable import resident
from steelyard_firmware.circuitpython.terminals import gpio


class Wire:
    def __init__(self, pin: int) -> None:
        self._wire = OneWire(gpio(pin))

    @resident
    def reset(self) -> bool:
        return not self._wire.reset()  # which gives the wire's level, and a chip pulls that low

    @resident
    def writebyte(self, value: int) -> None:
        for bit in range(8):
            self._wire.write_bit(bool(value >> bit & 1))

    @resident
    def readbyte(self) -> int:
        value = 0
        for bit in range(8):
            value |= self._wire.read_bit() << bit
        return value
