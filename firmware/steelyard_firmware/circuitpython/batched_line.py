"""A serial line for an ESP32, whose UART keeps bytes to itself while more are coming.

It hands them over when it has 120, or after ten characters of silence. So a long frame at a low
baud rate arrives with pauses, which would end it. A full batch is held back for the next one.
"""

from steelyard.portable import const
from steelyard.ticks import elapsed_us
from steelyard_firmware.circuitpython.clock import ticks_us
from steelyard_firmware.circuitpython.lines import UartLine

_BATCH = const(120)
_SPILL = const(8)  # what more its FIFO can have taken, by the time it is emptied
_PAUSE_CHARACTERS = const(140)  # the next batch, or all but one byte of it and the silence
_HARMLESS_US = const(25_000)  # half the pause at which Modbus RTU gives a frame up
_MOST_HELD = const(300)  # no RTU frame is this long, and one more batch still fits the buffer


class BatchedLine(UartLine):
    def configure(self, baud: int, bits: int, parity: str, stop_bits: int) -> None:
        super().configure(baud, bits, parity, stop_bits)
        self._pause_us = _PAUSE_CHARACTERS * self._character_us
        self._seen = 0  # of the bytes that are waiting
        self._held_since: int | None = None

    def readinto(self, buffer: bytearray) -> int:
        waiting = self._uart.in_waiting if self._uart else 0
        if waiting > self._seen:
            batches, rest = divmod(waiting - self._seen, _BATCH)
            unfinished = rest <= batches * _SPILL and waiting < _MOST_HELD
            self._held_since = ticks_us() if unfinished and self._pause_us > _HARMLESS_US else None
            self._seen = waiting
        if self._held_since is not None:
            if 0 <= elapsed_us(ticks_us(), self._held_since) < self._pause_us:
                return 0
            self._held_since = None
        count = super().readinto(buffer) if waiting else 0
        self._seen = max(0, self._seen - count)
        return count
