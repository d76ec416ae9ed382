"""Puts the converter drivers on CircuitPython's pins and buses."""

from steelyard.portable import const
from steelyard_firmware.circuitpython.terminals import HAS_PIO, Output, gpio, pulled_up
from steelyard_firmware.drivers.converters import open_chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Chip
    from steelyard_firmware.drivers.ads1220 import Reader
    from steelyard_firmware.drivers.two_wire import Shifter
    from steelyard_firmware.wiring import Converter, I2c, Spi

_PULSES = const(25)
_ON_PIO = const(4)  # one block's state machines; the serial lines need the other's program memory


class LibraryShifter:
    """A `two_wire.Shifter` on Adafruit's HX711 library, which masks interrupts for a whole read.

    Its `HX711` class is not used: that waits for each sample, drops every other one, and does not
    tell the level after the last pulse, by which a fault is known.
    """

    depth = 1

    def __init__(self, clock_pin: int, data_pin: int) -> None:
        from adafruit_hx711.hx711 import read_fast  # type: ignore[import-untyped]

        self._read = read_fast
        self._clock = Output(clock_pin)
        self._data = pulled_up(data_pin)  # a missing chip is never ready

    def take(self) -> int:
        if self._data.value or self._data.value:  # a spike is gone by the second look
            return -1
        return int(self._read(self._clock.pin, self._data, _PULSES))

    def stop(self, clock_level: int) -> None:
        self._clock(clock_level)

    def start(self) -> None:
        self._clock(0)


class _Buses:
    def __init__(self, i2c: "I2c | None") -> None:
        self.i2c = i2c
        self._outputs: dict[int, Output] = {}  # chips may share a pin, which is claimed only once
        self._shifters = 0

    def output(self, pin: int) -> Output:
        output = self._outputs[pin] = self._outputs.get(pin) or Output(pin)
        return output

    def shifter(self, wiring: "Converter") -> "Shifter":
        self._shifters += 1
        if HAS_PIO and self._shifters <= _ON_PIO:
            from steelyard_firmware.circuitpython.pio_shifter import PioShifter

            return PioShifter(wiring["clock"], wiring["data"])
        return LibraryShifter(wiring["clock"], wiring["data"])

    def spi(self, wiring: "Converter") -> "tuple[Spi, Reader]":
        from bitbangio import SPI  # it takes any pins

        from steelyard_firmware.drivers.ads1220 import SpiReader

        spi = SPI(gpio(wiring["clock"]), gpio(wiring["command"]), gpio(wiring["data"]))
        spi.try_lock()  # for good: nothing else runs
        spi.configure(baudrate=500_000, polarity=0, phase=1)
        ready = pulled_up(wiring["ready"])
        return spi, SpiReader(spi, lambda: ready.value)


def open_chips(converters: "list[Converter]", i2c: "I2c | None") -> "list[Chip]":
    buses = _Buses(i2c)
    return [open_chip(wiring, buses) for wiring in converters]
