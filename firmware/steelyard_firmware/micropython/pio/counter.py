"""Counts a speed sensor's falling edges in PIO."""
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, untyped-decorator, call-overload, call-arg"

from machine import Pin
from rp2 import PIO, StateMachine, asm_pio

from steelyard.portable import const, resident
from steelyard_firmware.micropython.pio import claim

_STATE_MACHINE = const(7)
_CYCLE_HZ = const(1_000_000)
_PUSH_COUNT = const(0x4030)  # in_(x, 16), encoded


@asm_pio(in_shiftdir=PIO.SHIFT_LEFT, autopush=True, push_thresh=16)
def _count_down() -> None:
    """A level counts only if it is still there 20 cycles later, so that a spike does not."""
    set(x, 0)
    label("low")
    wait(1, pin, 0)[19]
    jmp(pin, "high")
    jmp("low")
    label("high")
    wait(0, pin, 0)[19]
    jmp(pin, "high")
    jmp(x_dec, "low")
    jmp("low")


class PioCounter:
    def __init__(self, sensor: Pin) -> None:
        self._machine = StateMachine(
            claim(_STATE_MACHINE), _count_down, freq=_CYCLE_HZ, in_base=sensor, jmp_pin=sensor
        )
        self._machine.active(1)

    @resident
    def count(self) -> int:
        self._machine.exec(_PUSH_COUNT)
        return -int(self._machine.get()) & 0xFFFF
