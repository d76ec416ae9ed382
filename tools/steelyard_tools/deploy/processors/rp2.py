"""The RP2040 and the RP2350, whose peripherals each reach only certain pins."""

from dataclasses import replace

from steelyard_tools.deploy.processors.facts import Processor


def _carries(pin: int, kind: str, number: int, signal: str) -> bool:
    match kind:
        case "UART":
            return ((pin + 4) // 8 % 2, pin % 4) == (number, {"tx": 0, "rx": 1}[signal])
        case "I2C":
            return (pin // 2 % 2, pin % 2) == (number, {"sda": 0, "scl": 1}[signal])
    return (pin // 8 % 2, pin % 4) == (number, {"miso": 0, "sck": 2, "mosi": 3}[signal])


def _carries_on_rp2350(pin: int, kind: str, number: int, signal: str) -> bool:
    """Its UARTs can also send and receive on their CTS and RTS pins."""
    return _carries(pin & ~2 if kind == "UART" else pin, kind, number, signal)


_BUSES = {"UART": (0, 1), "I2C": (0, 1), "SPI": (0, 1)}
_ON_A_PICO = {23: "the power supply", 24: "USB power sensing", 29: "supply voltage sensing"}

RP2040 = Processor("RP2040", range(30), {}, _BUSES, state_machines=8, carries=_carries)
RP2350 = replace(
    RP2040, name="RP2350", pins=range(48), state_machines=12, carries=_carries_on_rp2350
)
PICO = replace(RP2040, name="Pico", taken=_ON_A_PICO)
PICO_W = replace(RP2040, name="Pico W", taken=dict.fromkeys((23, 24, 25, 29), "the wireless chip"))
PICO2 = replace(PICO, name="Pico 2", state_machines=12, carries=_carries_on_rp2350)
PICO2_W = replace(PICO_W, name="Pico 2 W", state_machines=12, carries=_carries_on_rp2350)
