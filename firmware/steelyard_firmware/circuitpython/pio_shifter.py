"""Clocks a two-wire converter from PIO. DMA queues the samples while the loop is held up."""

from array import array

from digitalio import Pull
from rp2pio import StateMachine

from steelyard.portable import const
from steelyard_firmware.circuitpython.terminals import gpio

_CYCLE_HZ = const(1_000_000)
_RING = const(128)  # 1.6 s at 80 samples/s: the very first save makes folders, and takes one
_EMPTY = const(-1)  # no sample has more than 25 bits

# Side-set is the clock; the input and jump pin is DOUT. A pulse is 2 cycles high, 3 low.
_SHIFT_SAMPLE = array(
    "H",
    (
        0x0000,  # 0  jmp 0            CircuitPython starts it at once, so it is parked here
        0x2020,  # 1  wait 0 pin 0
        0xE038,  # 2  set x, 24
        0x00C1,  # 3  jmp pin, 1       only a spike
        0xB142,  # 4  nop side 1 [1]
        0xA042,  # 5  nop
        0x4001,  # 6  in pins, 1
        0x0044,  # 7  jmp x--, 4
        0x8000,  # 8  push noblock     with the FIFO full, lose this sample but keep in step
        0x20A0,  # 9  wait 1 pin 0     a chip that is out of step gets no more pulses
    ),
)
_CLOCK_LOW = array("H", (0xA042,))  # nop side 0
_CLOCK_HIGH = array("H", (0xB042,))  # nop side 1


class PioShifter:
    """A `two_wire.Shifter`."""

    depth = _RING - 1

    def __init__(self, clock_pin: int, data_pin: int) -> None:
        self._ring = array("i", [_EMPTY] * _RING)
        self._next = 0
        self._machine = StateMachine(
            _SHIFT_SAMPLE,
            _CYCLE_HZ,
            first_sideset_pin=gpio(clock_pin),
            first_in_pin=gpio(data_pin),
            jmp_pin=gpio(data_pin),
            jmp_pin_pull=Pull.UP,  # a missing chip is never ready
            in_shift_right=False,
            wrap_target=1,
        )
        self._set_off = array("H", (self._machine.offset + 1,))  # jmp 1

    def take(self) -> int:
        ring = self._ring
        at = self._next
        word = ring[at]
        if word == _EMPTY:
            return word
        if ring[at - 1] != _EMPTY:  # DMA has come full circle, so the order is lost
            self._queue_anew()
            return _EMPTY
        ring[at] = _EMPTY
        self._next = (at + 1) % _RING
        return word

    def stop(self, clock_level: int) -> None:
        self._machine.stop()
        self._machine.run(_CLOCK_HIGH if clock_level else _CLOCK_LOW)

    def start(self) -> None:
        self._queue_anew()
        self._machine.restart()
        self._machine.run(self._set_off)

    def _queue_anew(self) -> None:
        self._machine.stop_background_read()
        self._machine.clear_rxfifo()
        for at in range(_RING):
            self._ring[at] = _EMPTY
        self._next = 0
        self._machine.background_read(loop=self._ring)
