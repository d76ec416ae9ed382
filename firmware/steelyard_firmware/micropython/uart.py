"""A hardware UART as a `steelyard.hardware.Line`."""

import sys

from machine import UART, Pin

from steelyard.portable import const, fast

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Direction(Protocol):
        """Switches an RS-485 driver, which is off to begin with."""

        def configure(self, uart: UART, baud: int, character_bits: int) -> None: ...

        def write(self, buffer: bytearray, start: int, count: int) -> int:
            """Turn it on and give the UART bytes that it has room for. Returns `count` or 0."""

        def release(self) -> None:
            """The last stop bit is out."""

        def close(self) -> None: ...


BUFFER_BYTES = const(544)  # each way; the longest Modbus ASCII frame has 513
_PARITIES = {"N": None, "E": 0, "O": 1}


def _receiver(pin: int) -> Pin:
    """A transceiver lets it float while sending. The first ESP32's pins from 34 have no pull-up."""
    chip = sys.implementation._machine.split()[-1].replace("-", "")
    first_esp32 = chip.startswith("ESP32") and chip[5:7] not in ("S2", "S3", "P4")
    return Pin(pin, Pin.IN) if first_esp32 and pin >= 34 else Pin(pin, Pin.IN, Pin.PULL_UP)


class UartLine:
    def __init__(self, uart: int, tx_pin: int, rx_pin: int, direction: "Direction | None") -> None:
        self._id = uart
        self._tx_pin = tx_pin
        self._rx_pin = rx_pin
        self._direction = direction
        self._uart: UART
        self._room = BUFFER_BYTES

    def configure(self, baud: int, bits: int, parity: str, stop_bits: int) -> None:
        """Whatever is still unsent or unread is dropped."""
        self._uart = UART(
            self._id,
            baudrate=baud,
            bits=bits,
            parity=_PARITIES[parity],
            stop=stop_bits,
            tx=Pin(self._tx_pin),
            rx=_receiver(self._rx_pin),
            # An ESP32 keeps its own records in that buffer, and would wait for room.
            txbuf=BUFFER_BYTES * (3 if sys.platform == "esp32" else 1),
            rxbuf=BUFFER_BYTES,
            timeout=0,
        )
        self._room = BUFFER_BYTES
        if self._direction is not None:
            self._direction.configure(self._uart, baud, 1 + bits + (parity != "N") + stop_bits)

    @fast
    def readinto(self, buffer: bytearray) -> int:
        waiting = self._uart.any()
        if not waiting:
            return 0
        count = self._uart.readinto(buffer, waiting)  # asked for more, it would wait
        return count if count else 0

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        # The UART waits when its buffer is full and cannot say how full it is. So the room is
        # counted down here, and comes back when everything has gone.
        count = end - start
        if count > self._room:
            self.sending()
            count = min(count, self._room)
        if count <= 0:
            return 0
        # Every MicroPython stream takes an offset and a length; a slice would allocate.
        writer = self._direction or self._uart
        count = writer.write(buffer, start, count) or 0  # type: ignore[call-arg, unused-ignore]
        self._room -= count
        return count

    def sending(self) -> bool:
        if self._room == BUFFER_BYTES:
            return False
        if not self._uart.txdone():
            return True
        self._room = BUFFER_BYTES
        if self._direction is not None:
            self._direction.release()
        return False

    def close(self) -> None:
        """Get off the bus at once: a soft reset would stop PIO with the driver as it is."""
        if self._direction is not None:
            self._direction.close()
