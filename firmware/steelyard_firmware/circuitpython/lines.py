"""A UART and the second USB serial port, each as a `steelyard.hardware.Line`."""

import time

from busio import UART

from steelyard.portable import const
from steelyard_firmware.circuitpython.terminals import gpio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from usb_cdc import Serial

_BUFFER_BYTES = const(544)  # the longest Modbus ASCII frame has 513
_FIFO_CHARACTERS = const(33)  # with the one being sent
_PARITIES = {"N": None, "E": UART.Parity.EVEN, "O": UART.Parity.ODD}


class UartLine:
    """CircuitPython has no transmit buffer, and releases `rs485_dir` at the end of each write.

    So a frame is written whole, and the loop waits while it goes out.
    """

    def __init__(self, wiring: "dict[str, int]") -> None:
        self._wiring = wiring
        self._uart: UART | None = None
        self._character_us = self._drain_us = 0

    def configure(self, baud: int, bits: int, parity: str, stop_bits: int) -> None:
        self.close()  # only the baud rate of an open one can be changed
        self._open(baud, bits, parity, stop_bits, sends=True)

    def _open(self, baud: int, bits: int, parity: str, stop_bits: int, sends: bool) -> None:
        direction = self._wiring.get("direction") if sends else None
        self._character_us = (1 + bits + (parity != "N") + stop_bits) * 1_000_000 // baud + 1
        # With no driver to release, an RP2040's write returns with bytes still in its FIFO.
        self._drain_us = _FIFO_CHARACTERS * self._character_us if sends and direction is None else 0
        self._uart = UART(
            gpio(self._wiring["tx"]) if sends else None,
            gpio(self._wiring["rx"]),
            rs485_dir=None if direction is None else gpio(direction),
            baudrate=baud,
            bits=bits,
            parity=_PARITIES[parity],  # type: ignore[arg-type]
            stop=stop_bits,
            timeout=0,
            receiver_buffer_size=_BUFFER_BYTES,
        )

    def readinto(self, buffer: bytearray) -> int:
        uart = self._uart
        return uart.readinto(buffer) or 0 if uart and uart.in_waiting else 0

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        return self._uart.write(buffer[start:end]) or 0 if self._uart else 0

    def sending(self) -> bool:
        return False

    def close(self) -> None:
        if self._uart:
            time.sleep(self._drain_us / 1e6)  # or the reply to a new baud rate would be cut off
            self._uart.deinit()
            self._uart = None


class UsbDataLine:
    def __init__(self, port: "Serial") -> None:
        port.timeout = port.write_timeout = 0
        self._port = port

    def configure(self, baud: int, bits: int, parity: str, stop_bits: int) -> None:
        pass  # USB has no character format

    def readinto(self, buffer: bytearray) -> int:
        return self._port.readinto(buffer) or 0 if self._port.in_waiting else 0

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        if not self._port.connected:
            self._port.reset_output_buffer()  # whoever comes next must not get an old weight
            return end - start
        return self._port.write(buffer[start:end]) or 0

    def sending(self) -> bool:
        return False

    def close(self) -> None:
        pass  # it is CircuitPython's
