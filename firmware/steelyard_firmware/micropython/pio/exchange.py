"""The ADS1220's PIO program. It is apart from `programs`, which every Pico assembles at start."""
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, untyped-decorator, call-overload"

from rp2 import PIO, asm_pio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def exchange_when_ready(ready_pin: int) -> "Any":  # type: ignore[explicit-any]
    """Each time DRDY falls, exchange 32 bits in SPI mode 1. It always sends the word first put."""

    @asm_pio(
        sideset_init=PIO.OUT_LOW,
        out_init=PIO.OUT_LOW,
        in_shiftdir=PIO.SHIFT_LEFT,
        out_shiftdir=PIO.SHIFT_LEFT,
    )
    def program() -> None:
        pull().side(0)
        mov(y, osr).side(0)
        wrap_target()
        mov(osr, y).side(0)
        set(x, 31).side(0)
        wait(0, gpio, ready_pin).side(0)
        label("bit")
        out(pins, 1).side(1)
        in_(pins, 1).side(0)
        jmp(x_dec, "bit").side(0)
        push(noblock).side(0)
        wait(1, gpio, ready_pin).side(0)  # a shorted DRDY gives no more samples
        wrap()

    return program
