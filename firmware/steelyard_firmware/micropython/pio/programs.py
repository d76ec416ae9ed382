"""PIO programs. `asm_pio` supplies the names in them, so no checker can look them up."""
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, untyped-decorator, call-overload"

from rp2 import PIO, asm_pio


@asm_pio(sideset_init=PIO.OUT_LOW, in_shiftdir=PIO.SHIFT_LEFT, fifo_join=PIO.JOIN_RX)
def shift_sample() -> None:
    """Side-set is the clock; the input and jump pin is DOUT. A pulse is 2 cycles high, 3 low."""
    label("idle")
    wait(0, pin, 0).side(0)
    set(x, 24).side(0)
    jmp(pin, "idle").side(0)  # only a spike
    label("bit")
    nop().side(1)[1]
    nop().side(0)
    in_(pins, 1).side(0)
    jmp(x_dec, "bit").side(0)
    push(noblock).side(0)  # with the FIFO full, lose this sample but keep in step with the chip
    wait(1, pin, 0).side(0)  # a chip that is out of step gets no more pulses


@asm_pio(sideset_init=PIO.OUT_LOW, out_shiftdir=PIO.SHIFT_RIGHT)
def hold_driver() -> None:
    """Side-set is the RS-485 driver's enable; the input is the UART's own TX pin.

    The first word is the time from a start bit to the middle of the last stop bit. Each later word
    announces a write: 10 bits for its length less one, then the time to hold on after the middle
    of its last stop bit. Times are in units of 4 cycles.
    """
    pull()
    mov(isr, osr)
    label("idle")
    pull().side(0)
    wrap_target()
    out(x, 10).side(1)
    label("character")
    wait(0, pin, 0)
    mov(y, isr)
    label("body")
    jmp(y_dec, "body")[3]
    jmp(x_dec, "character")
    mov(y, osr)
    label("tail")
    jmp(y_dec, "tail")[3]
    pull(noblock)  # if no write follows, this copies x, which has run down to all ones
    mov(x, invert(osr))
    jmp(not_x, "idle")
    wrap()
