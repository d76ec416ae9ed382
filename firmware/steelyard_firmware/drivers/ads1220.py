"""Texas Instruments ADS1220: the cell on AIN0 and AIN1 at a gain of 128, its excitation on REFP0
and REFN0, and CS tied low.

Register 0 is read back with every sample. So no sample is believed that comes from a chip that has
been reset, has lost count of the clock, or is not there.
"""

from steelyard.portable import const, fast
from steelyard.weighing.converter import NO_SAMPLE, OUT_OF_STEP
from steelyard_firmware.drivers.sequence import Sequence, nearest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Protocol

    from steelyard_firmware.wiring import Spi

    class Reader(Protocol):
        depth: int

        def take(self) -> int:
            """As `Chip.read`."""

        def stop(self) -> None:
            """Leave the pins to the SPI bus."""

        def start(self) -> None:
            """Forget unread samples, and wait for the next."""


INPUT_AND_GAIN = const(0x0E)  # register 0
READ_REGISTER_0 = const(0x20)

_RESET = const(0x06)
_START = const(0x08)
_READ_DATA = const(0x10)
_READ_REGISTERS = const(0x23)
_WRITE_REGISTERS = const(0x43)
_CONTINUOUS = const(0x04)
_REFERENCE_0 = const(0x40)
_REJECT_MAINS = const(0x10)  # allowed at 20 samples/s only
# Register 1. The last two are in turbo mode.
_RATES = {
    20: 0x00,
    45: 0x20,
    90: 0x40,
    175: 0x60,
    330: 0x80,
    600: 0xA0,
    1000: 0xC0,
    1200: 0xB0,
    2000: 0xD0,
}
_TIMEOUT_US = const(60_000)  # after 55 ms the chip drops a command that it has only a part of
_RESET_US = const(100)


class ADS1220:
    counts_per_mvv = 1_073_742  # 2**23 counts are 1/128 of the excitation
    settle_samples = 2

    def __init__(self, spi: "Spi", reader: "Reader") -> None:
        self.depth = reader.depth
        self.rate_hz = 20
        self._spi = spi
        self._reader = reader
        self._sequence = Sequence()
        self._running = False

    @fast
    def read(self, now: int) -> int:
        if self._running:
            return self._reader.take()
        self._sequence.poll(now)
        return NO_SAMPLE

    def reset(self, now: int) -> None:
        self._sequence.begin(self._set_up(), now)

    def select_rate(self, rate_hz: int) -> None:
        self.rate_hz = nearest(_RATES, rate_hz)

    def close(self) -> None:
        self._running = False
        self._reader.stop()

    def _set_up(self) -> "Iterator[int]":
        self.close()
        yield _TIMEOUT_US
        self._exchange(bytes((_RESET,)))
        yield _RESET_US
        reference = _REFERENCE_0 | (_REJECT_MAINS if self.rate_hz == 20 else 0)
        registers = bytes((INPUT_AND_GAIN, _RATES[self.rate_hz] | _CONTINUOUS, reference, 0))
        self._exchange(bytes((_WRITE_REGISTERS,)) + registers)
        yield 0
        if self._exchange(bytes((_READ_REGISTERS, 0, 0, 0, 0)))[1:] == registers:
            self._exchange(bytes((_START,)))
            self._reader.start()
            self._running = True

    def _exchange(self, message: bytes) -> bytes:
        reply = bytearray(len(message))
        self._spi.write_readinto(message, reply)
        return bytes(reply)


class SpiReader:
    """Reads from the processor. That may be late, so it asks for the sample by command, which
    keeps a new conversion from spoiling it.
    """

    depth = 1

    def __init__(self, spi: "Spi", drdy: "Callable[[], int]") -> None:
        self._spi = spi
        self._drdy = drdy
        self._request = bytes((_READ_DATA, 0, 0, 0, READ_REGISTER_0, 0))
        self._reply = bytearray(len(self._request))

    @fast
    def take(self) -> int:
        if self._drdy():
            return NO_SAMPLE
        self._spi.write_readinto(self._request, self._reply)
        reply: bytearray = self._reply
        if reply[5] != INPUT_AND_GAIN:
            return OUT_OF_STEP
        return ((reply[1] ^ 0x80) - 0x80) << 16 | reply[2] << 8 | reply[3]

    def stop(self) -> None:
        pass  # it has the bus only within `take`

    start = stop
