"""A PWM pin, for an outside filter to smooth."""

from machine import PWM, Pin

from steelyard.portable import const, resident

_HZ = const(2000)  # an RP2040 at 125 MHz then has 62,500 steps


class PwmDac:
    def __init__(self, pin: int) -> None:
        self._pwm = PWM(Pin(pin), freq=_HZ, duty_u16=0)

    @resident
    def write(self, code: int) -> bool:
        self._pwm.duty_u16(code)
        return True
