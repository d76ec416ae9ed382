"""The DS18B20, alone on its wire and with its own supply, as a `steelyard.hardware.Thermometer`.

A call does one reset or one byte, which takes a millisecond at most. The wire may rest for any
time between those.
"""

from steelyard.instrument.thermometer import NO_ANSWER, NOT_YET
from steelyard.portable import const, resident
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Wire(Protocol):
        def reset(self) -> bool:
            """Whether a chip has answered."""

        def writebyte(self, value: int, /) -> None: ...

        def readbyte(self) -> int: ...


_RESET = const(0)
_READ = const(1)
_WAIT = const(2)
# Skip the address, and convert. Then skip it again, and read the nine bytes of the scratchpad.
_SCRIPT = b"\0\xcc\x44\2\0\xcc\xbe\1\1\1\1\1\1\1\1\1"
_FIRST_READ = const(7)
_CONVERSION_US = const(800_000)  # the datasheet's 750 ms, for 12 bits
_STEP_US = const(5000)
_POWER_ON = const(0x0550)  # 85 degrees: a chip that has lost its supply since it was asked


class DS18B20:
    def __init__(self, wire: "Wire") -> None:
        self._wire = wire
        self._data = bytearray(9)
        self._at = self._stepped_at = self._pause_us = 0

    @resident
    def read(self, now: int) -> int:
        if 0 <= elapsed_us(now, self._stepped_at) < self._pause_us:
            return NOT_YET
        at = self._at
        step = _SCRIPT[at]
        self._stepped_at = now
        self._pause_us = _CONVERSION_US if step == _WAIT else _STEP_US
        self._at = (at + 1) % len(_SCRIPT)
        if step == _RESET:
            if not self._wire.reset():
                self._at, self._pause_us = 0, _CONVERSION_US
                return NO_ANSWER
        elif step == _READ:
            self._data[at - _FIRST_READ] = self._wire.readbyte()
        elif step != _WAIT:
            self._wire.writebyte(step)
        return NOT_YET if self._at else _temperature(self._data)


def _temperature(data: bytearray) -> int:
    """A shorted wire reads all zeros, whose CRC is right; so the fixed bits are checked too."""
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0x8C if crc & 1 else crc >> 1
    sixteenths = (data[1] << 8 | data[0]) - (data[1] >> 7 << 16)
    if crc or data[4] & 0x9F != 0x1F or sixteenths == _POWER_ON:
        return NO_ANSWER
    return (sixteenths * 25 + 2) >> 2 if -55 * 16 <= sixteenths <= 125 * 16 else NO_ANSWER
