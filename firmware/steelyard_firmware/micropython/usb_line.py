"""A second USB serial port as a `steelyard.hardware.Line`, on micropython-lib's usb-device-cdc.

Adding the port takes the board off USB for a moment, console and all. So it is added a second
after the start, by when `steelyard deploy` has read that the firmware is running.
"""

import time

import usb.device
from usb.device.cdc import CDCInterface

from steelyard.portable import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DELAY_MS = const(1000)
_BUFFER_BYTES = const(320)  # the longest Modbus RTU frame, and a packet more
_PACKET_BYTES = const(64)
_POLL = const(3)
_READABLE = const(1)
_WRITABLE = const(4)

_time: "Any" = time  # type: ignore[explicit-any]  # CPython's has no ticks


class UsbLine:
    def __init__(self) -> None:
        self._port = CDCInterface(timeout=0, txbuf=_BUFFER_BYTES, rxbuf=_BUFFER_BYTES)
        self._port.set_line_state_cb(self._opened_or_closed)
        self._device = usb.device.get()
        self._first_look: int | None = None
        self._added = False
        self._spoken_to = False

    def configure(self, baud: int, bits: int, parity: str, stop_bits: int) -> None:
        pass  # USB carries bytes, whatever either end believes the format to be

    def readinto(self, buffer: bytearray) -> int:
        if not self._added:
            self._add_when_due()
        if not self._port.ioctl(_POLL, _READABLE):  # a read allocates, even of nothing
            return 0
        self._spoken_to = True
        return self._port.readinto(buffer) or 0

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        # With nobody there, bytes are dropped, or whoever came next would be given an old weight.
        # Not every program raises DTR, so a request counts as well.
        port = self._port
        if not port.is_open() or not (port.dtr or self._spoken_to):
            return end - start
        if not port.ioctl(_POLL, _WRITABLE):
            return 0
        if end > start and not (end - start) % _PACKET_BYTES:
            end -= 1  # a host's read ends with a short packet, and the library sends no empty one
        return port.write(memoryview(buffer)[start:end]) or 0

    def sending(self) -> bool:
        return False

    def close(self) -> None:
        pass  # taking the port away would drop the console, just when Ctrl-C has asked for it

    def _opened_or_closed(self, state: int) -> None:
        self._spoken_to = False

    def _add_when_due(self) -> None:
        now = _time.ticks_ms()
        if self._first_look is None:
            self._first_look = now
        if _time.ticks_diff(now, self._first_look) >= _DELAY_MS:
            self._added = True
            # This class tells the host that the interfaces come in groups, one for each port.
            self._device.init(
                self._port,
                builtin_driver=True,
                device_class=0xEF,
                device_subclass=2,
                device_protocol=1,
            )
