"""Switches an RS-485 driver from PIO, which counts the characters as they leave the TX pin."""

from machine import UART, Pin
from rp2 import StateMachine

from steelyard.portable import const, resident
from steelyard_firmware.micropython.pio import claim
from steelyard_firmware.micropython.pio.programs import hold_driver

_FIRST_STATE_MACHINE = const(1)
_CYCLE_HZ = const(8_000_000)
_UNIT_HZ = const(2_000_000)
_LENGTH_BITS = const(10)
_FIFO_DEPTH = const(4)


class PioDirection:
    """The driver goes off about a quarter of a bit after the last stop bit."""

    def __init__(self, enable_pin: int, tx_pin: int, uart: int) -> None:
        self._enable = Pin(enable_pin, Pin.OUT, value=0)
        self._tx = Pin(tx_pin)
        self._machine = StateMachine(claim(_FIRST_STATE_MACHINE + uart))  # type: ignore[call-arg]
        self._body = self._tail = 0

    def configure(self, uart: UART, baud: int, character_bits: int) -> None:
        self._uart = uart
        # The program spends about two units on each character outside its counting loop.
        self._body = (2 * character_bits - 1) * _UNIT_HZ // (2 * baud) - 2
        self._tail = 3 * _UNIT_HZ // (4 * baud) << _LENGTH_BITS
        self._restart()

    @resident
    def write(self, buffer: bytearray, start: int, count: int) -> int:
        if self._machine.tx_fifo() == _FIFO_DEPTH:
            return 0
        self._machine.put(self._tail | count - 1)
        self._uart.write(buffer, start, count)  # type: ignore[call-arg, unused-ignore]
        return count

    @resident
    def release(self) -> None:
        # Still on: the program is in its last quarter bit, or a shorted TX pin hid start bits from
        # it. It would wait for those for ever, and jam the bus.
        if self._enable():
            self._restart()

    def close(self) -> None:
        self._machine.active(0)
        self._enable.init(Pin.OUT, value=0)

    def _restart(self) -> None:
        machine = self._machine
        machine.init(hold_driver, freq=_CYCLE_HZ, sideset_base=self._enable, in_base=self._tx)
        machine.put(self._body)
        machine.active(1)
