"""Pins, PWM and I2C, in the shapes that the core and the drivers expect."""

import sys

import microcontroller
from digitalio import DigitalInOut, Pull

from steelyard.portable import const, resident

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    import busio

HAS_PIO = sys.platform in ("RP2040", "RP2350")
_PWM_HZ = const(2000)


def gpio(number: int) -> "microcontroller.Pin":
    return getattr(microcontroller.pin, f"GPIO{number}")  # type: ignore[attr-defined, no-any-return, unused-ignore]


def pulled_up(number: int) -> DigitalInOut:
    pin = DigitalInOut(gpio(number))
    pin.switch_to_input(Pull.UP)
    return pin


class Output:
    def __init__(self, number: int, level: bool = False) -> None:
        self.pin = DigitalInOut(gpio(number))
        self.pin.switch_to_output(level)

    def __call__(self, level: int) -> None:
        self.pin.value = bool(level)


class DigitalPins:
    """An input closes to ground. A closed output is high, or low if `active_low`."""

    def __init__(
        self, inputs: "Sequence[int | None]", outputs: "Sequence[int | None]", active_low: bool
    ) -> None:
        self.closed = 0
        """The outputs that are wired and closed."""
        self._active_low = active_low
        self._outputs = [
            (1 << n, Output(pin, active_low)) for n, pin in enumerate(outputs) if pin is not None
        ]
        self._inputs = [(1 << n, pulled_up(pin)) for n, pin in enumerate(inputs) if pin is not None]

    def read_inputs(self) -> int:
        closed = 0
        for bit, pin in self._inputs:
            if not pin.value:
                closed |= bit
        return closed

    def write_outputs(self, closed: int) -> None:
        self.closed = 0
        for bit, output in self._outputs:
            output(bool(closed & bit) != self._active_low)
            self.closed |= closed & bit


class PwmOutput:
    def __init__(self, number: int) -> None:
        from pwmio import PWMOut

        self._pwm = PWMOut(gpio(number), frequency=_PWM_HZ, duty_cycle=0)

    def write(self, code: int) -> bool:
        self._pwm.duty_cycle = code
        return True


class PulseCounter:
    """On an RP2040 this takes a PWM slice, whose odd pin it must be."""

    def __init__(self, number: int) -> None:
        from countio import Counter, Edge

        self._counter = Counter(gpio(number), edge=Edge.FALL, pull=Pull.UP)

    @resident
    def count(self) -> int:
        return self._counter.count & 0xFFFF


class I2cBus:
    """MicroPython's calls on a `busio.I2C`.

    That cannot be made without pull-ups on the wires, which are on the modules. So it is made on
    use, and a module that is unplugged is a chip that does not answer, not a failure to start.
    """

    def __init__(self, wiring: "dict[str, int]") -> None:
        self._wiring = wiring
        self._i2c: busio.I2C | None = None
        self._register = bytearray(1)

    def writeto(self, address: int, data: "bytes | bytearray") -> None:
        self._bus().writeto(address, data)

    def writeto_mem(self, address: int, register: int, data: bytearray) -> None:
        self.writeto(address, bytes((register,)) + data)

    def readfrom_mem_into(self, address: int, register: int, into: bytearray) -> None:
        self._register[0] = register
        self._bus().writeto_then_readfrom(address, self._register, into)

    def _bus(self) -> "busio.I2C":
        if self._i2c is None:
            from busio import I2C

            try:
                bus = I2C(gpio(self._wiring["scl"]), gpio(self._wiring["sda"]), frequency=400_000)
            except RuntimeError as error:
                raise OSError(str(error))  # noqa: B904  not every build can chain
            bus.try_lock()  # for good: nothing else runs
            self._i2c = bus
        return self._i2c
