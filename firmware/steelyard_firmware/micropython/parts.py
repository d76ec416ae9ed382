"""Puts the drivers on MicroPython's pins and buses. Each is imported only if it is wired."""

from machine import Pin

from steelyard_firmware.drivers import converters

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Chip, Dac, Thermometer
    from steelyard.instrument.instrument import Instrument
    from steelyard.ui.panel.panel import Panel
    from steelyard_firmware.drivers.ads1220 import Reader
    from steelyard_firmware.drivers.mcp2515 import MCP2515
    from steelyard_firmware.drivers.two_wire import Shifter
    from steelyard_firmware.wiring import Analog, Can, Converter, I2c, Output, Spi

_STATE_MACHINES = (0, 3, 4, 5, 6)


class _Buses:
    def __init__(self, pio: bool, i2c: "I2c | None", index: int) -> None:
        self.i2c = i2c
        self._pio = pio
        self._index = index

    def output(self, pin: int) -> "Output":
        output: Output = Pin(pin, Pin.OUT, value=0)
        return output

    def shifter(self, wiring: "Converter") -> "Shifter":
        if self._pio and self._index < len(_STATE_MACHINES):
            from steelyard_firmware.micropython.pio.shifter import PioShifter

            return PioShifter(wiring["clock"], wiring["data"], _STATE_MACHINES[self._index])
        from steelyard_firmware.micropython.pin_shifter import PinShifter

        return PinShifter(wiring["clock"], wiring["data"])

    def spi(self, wiring: "Converter") -> "tuple[Spi, Reader]":
        from machine import SoftSPI

        clock = Pin(wiring["clock"], Pin.OUT, value=0)
        command = Pin(wiring["command"], Pin.OUT, value=0)
        data = Pin(wiring["data"])
        spi = SoftSPI(baudrate=500_000, polarity=0, phase=1, sck=clock, mosi=command, miso=data)
        data.init(Pin.IN, Pin.PULL_UP)
        ready = Pin(wiring["ready"], Pin.IN, Pin.PULL_UP)  # a missing chip is never ready
        if self._pio:
            from steelyard_firmware.micropython.pio.ring import RingReader

            return spi, RingReader(clock, command, data, wiring["ready"])
        from steelyard_firmware.drivers.ads1220 import SpiReader

        return spi, SpiReader(spi, ready)


def open_chip(wiring: "Converter", pio: bool, i2c: "I2c | None" = None, index: int = 0) -> "Chip":
    """`index` is 0 for a wiring's CONVERTER, and counts on through MORE_CONVERTERS."""
    return converters.open_chip(wiring, _Buses(pio, i2c, index))


def open_dac(wiring: "Analog | None", i2c: "I2c | None") -> "Dac | None":
    if wiring and wiring["chip"] == "pwm":
        from steelyard_firmware.micropython.pwm import PwmDac

        return PwmDac(wiring["pin"])
    if wiring and i2c:
        from steelyard_firmware.drivers.mcp4725 import ADDRESS, MCP4725

        return MCP4725(i2c, wiring.get("address", ADDRESS))
    return None


def open_thermometer(pin: int) -> "Thermometer":
    from onewire import OneWire  # type: ignore[import-not-found, import-untyped, unused-ignore]

    from steelyard_firmware.drivers.ds18b20 import DS18B20

    return DS18B20(OneWire(Pin(pin)))


def open_can(wiring: "Can") -> "MCP2515":
    from machine import SPI

    from steelyard_firmware.drivers.mcp2515 import MCP2515, SPI_HZ

    select = Pin(wiring["cs"], Pin.OUT, value=1)
    interrupt = Pin(wiring["int"], Pin.IN, Pin.PULL_UP)
    miso = Pin(wiring["miso"], Pin.IN, Pin.PULL_UP)  # a missing chip reads as all ones
    spi = SPI(wiring["spi"], SPI_HZ, sck=Pin(wiring["sck"]), mosi=Pin(wiring["mosi"]), miso=miso)
    chip = MCP2515(spi, select, interrupt, wiring["crystal_mhz"])
    interrupt.irq(chip.interrupted, Pin.IRQ_FALLING)
    return chip


def open_panel(wiring: "dict[str, int]", i2c: "I2c", instrument: "Instrument") -> "Panel":
    from steelyard.ui.panel.panel import KEYS, Panel
    from steelyard_firmware.drivers.ssd1306 import SSD1306
    from steelyard_firmware.micropython.pins import GpioPins

    display = SSD1306(i2c, wiring.get("address", 0x3C), wiring["height"])
    keys = GpioPins([wiring.get(key) for key in KEYS], (), False)
    return Panel(instrument, display, keys.read_inputs)
