"""Puts the converter drivers on CircuitPython's pins and buses."""

from steelyard.portable import const
from steelyard_firmware.circuitpython.terminals import HAS_PIO, Output, gpio, pulled_up

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.hardware import Chip
    from steelyard_firmware.converters.two_wire import Shifter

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


def open_chips(converters: "list[dict[str, Any]]", i2c: "Any") -> "list[Chip]":
    rate_pins: dict[int, Output] = {}  # they may share one, and a pin can be claimed only once
    return [
        _open_chip(wiring, i2c, rate_pins, HAS_PIO and index < _ON_PIO)
        for index, wiring in enumerate(converters)
    ]


def _open_shifter(clock_pin: int, data_pin: int, pio: bool) -> "Shifter":
    if pio:
        from steelyard_firmware.circuitpython.pio_shifter import PioShifter

        return PioShifter(clock_pin, data_pin)
    return LibraryShifter(clock_pin, data_pin)


def _open_chip(
    wiring: "dict[str, Any]", i2c: "Any", rate_pins: "dict[int, Output]", pio: bool
) -> "Chip":
    if wiring["chip"] == "nau7802":
        from steelyard_firmware.converters.nau7802 import NAU7802

        return NAU7802(i2c)
    if wiring["chip"] == "ads1220":
        return _open_ads1220(wiring)
    shifter = _open_shifter(wiring["clock"], wiring["data"], pio)
    rate = None
    if (pin := wiring.get("rate")) is not None:
        rate = rate_pins[pin] = rate_pins.get(pin) or Output(pin)
    if wiring["chip"] == "ads1232":
        from steelyard_firmware.converters.ads1232 import ADS1232

        return ADS1232(shifter, Output(wiring["power_down"]), rate, wiring.get("fixed_rate_hz"))
    from steelyard_firmware.converters.hx711 import HX711

    return HX711(shifter, rate, wiring.get("fixed_rate_hz"))


def _open_ads1220(wiring: "dict[str, Any]") -> "Chip":
    from bitbangio import SPI  # it takes any pins

    from steelyard_firmware.converters.ads1220 import ADS1220, SpiReader

    spi = SPI(gpio(wiring["clock"]), gpio(wiring["command"]), gpio(wiring["data"]))
    spi.try_lock()  # for good: nothing else runs
    spi.configure(baudrate=500_000, polarity=0, phase=1)
    ready = pulled_up(wiring["ready"])
    return ADS1220(spi, SpiReader(spi, lambda: ready.value))
