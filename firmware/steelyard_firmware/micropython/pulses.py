"""A belt's speed sensor, counted by hardware: an interrupt would miss pulses in a flash write."""

import machine

from steelyard.portable import resident

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Pulses


def open_counter(number: int, platform: str) -> "Pulses":
    pin = machine.Pin(number, machine.Pin.IN, machine.Pin.PULL_UP)
    if platform == "rp2":
        from steelyard_firmware.micropython.pio.counter import PioCounter

        return PioCounter(pin)
    return _EspCounter(pin)


class _EspCounter:
    def __init__(self, pin: "machine.Pin") -> None:
        counter = getattr(machine, "Counter", None)
        if not counter:
            raise RuntimeError("PULSES needs MicroPython 1.26 or later on an ESP32")
        self._value = counter(0, pin, edge=counter.FALLING, filter_ns=12_000).value

    @resident
    def count(self) -> int:
        return int(self._value()) & 0xFFFF
