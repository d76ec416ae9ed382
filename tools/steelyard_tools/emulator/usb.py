"""The computer at the other end of the Pico's USB cable."""

from typing import Any

from rp2040py.usb.cdc import USBCDC

RECEIVED_LIMIT = 1 << 20
"""The oldest bytes of `UsbHost.received` are dropped beyond this."""

# MicroPython's serial port is endpoint 2.
_ENDPOINT = 2
_IN_BUFFER_CONTROL = 0x80 + 8 * _ENDPOINT


class UsbHost:
    """Has the board's serial port open, from the moment the board offers it.

    rp2040py's host answers every read at once with an empty packet, which buries the processor in
    interrupts. This one, like a real one, stays quiet until it has something to send.
    """

    def __init__(self, controller: Any) -> None:
        self.received = bytearray()
        self.connected = False
        self._controller = controller
        self._unsent = bytearray()
        self._wanted = 0
        self._reading = True
        self._held: int | None = None

        cdc = USBCDC(controller)
        cdc.on_serial_data = self._receive
        cdc.on_device_connected = self._connect
        self._stock_read = controller.on_endpoint_read
        self._stock_reset = controller.on_reset
        self._stock_update = controller.dpram_updated
        controller.on_endpoint_read = self._read
        controller.on_reset = self._disconnect
        controller.dpram_updated = self._update

    @property
    def text(self) -> str:
        return self.received.decode(errors="replace")

    @property
    def backlog(self) -> int:
        return len(self._unsent)

    def send(self, data: bytes) -> None:
        self._unsent += data
        self._deliver()

    def stop_reading(self) -> None:
        """Keep the port open and take nothing from it, as a frozen terminal does."""
        self._reading = False

    def resume_reading(self) -> None:
        self._reading = True
        if self._held is not None:
            held, self._held = self._held, None
            self._stock_update(_IN_BUFFER_CONTROL, held)

    def _connect(self) -> None:
        self.connected = True
        self._deliver()

    def _disconnect(self) -> None:
        self._stock_reset()
        self.connected = False
        self._wanted = 0
        self._held = None
        self._unsent.clear()

    def _receive(self, data: bytes | bytearray) -> None:
        self.received += data
        del self.received[:-RECEIVED_LIMIT]

    def _update(self, offset: int, value: int) -> None:
        if offset == _IN_BUFFER_CONTROL and not self._reading:
            self._held = value
        else:
            self._stock_update(offset, value)

    def _read(self, endpoint: int, size: int) -> None:
        if endpoint == _ENDPOINT:
            self._wanted = size
            self._deliver()
        else:
            self._stock_read(endpoint, size)

    def _deliver(self) -> None:
        if self.connected and self._wanted and self._unsent:
            packet = self._unsent[: self._wanted]
            del self._unsent[: self._wanted]
            self._wanted = 0
            self._controller.endpoint_read_done(_ENDPOINT, packet)
