"""Names each converter's driver. That is imported only if the chip is wired."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from steelyard.hardware import Chip
    from steelyard_firmware.drivers.ads1220 import Reader
    from steelyard_firmware.drivers.two_wire import Shifter
    from steelyard_firmware.wiring import Converter, I2c, Output, Spi

    class Buses(Protocol):
        """A runtime's ways to reach the converter that a wiring describes."""

        i2c: I2c | None

        def output(self, pin: int) -> Output: ...

        def shifter(self, wiring: Converter) -> Shifter: ...

        def spi(self, wiring: Converter) -> tuple[Spi, Reader]: ...


def open_chip(wiring: "Converter", buses: "Buses") -> "Chip":
    chip = wiring["chip"]
    if chip == "nau7802" and buses.i2c:
        from steelyard_firmware.drivers.nau7802 import NAU7802

        return NAU7802(buses.i2c)
    if chip == "ads1220":
        from steelyard_firmware.drivers.ads1220 import ADS1220

        return ADS1220(*buses.spi(wiring))
    if chip not in ("hx711", "ads1232"):
        raise ValueError(f"there is no driver for a converter called {chip}")
    shifter = buses.shifter(wiring)
    pin = wiring.get("rate")
    rate = None if pin is None else buses.output(pin)
    if chip == "ads1232":
        from steelyard_firmware.drivers.ads1232 import ADS1232

        power_down = buses.output(wiring["power_down"])
        return ADS1232(shifter, power_down, rate, wiring.get("fixed_rate_hz"))
    from steelyard_firmware.drivers.hx711 import HX711

    return HX711(shifter, rate, wiring.get("fixed_rate_hz"))
