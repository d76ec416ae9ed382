"""CAN controllers on CircuitPython: an ESP32's own through `canio`, or an MCP2515."""

from steelyard.portable import const
from steelyard.protocols.fieldbus.canopen import (
    ABSENT,
    BUS_OFF,
    LENGTH_SHIFT,
    NO_FRAME,
    PASSIVE,
    REMOTE,
)
from steelyard_firmware.circuitpython.terminals import Output, gpio, pulled_up

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from steelyard.protocols.fieldbus.canopen.interfaces import Controller
    from steelyard_firmware.wiring import Can

_FRAMES_AT_ONCE = const(16)
_SENT_PER_CHECK = const(5)  # the driver's queue, beyond which it drops frames and does not say so
_PAUSE_CHECKS = const(20)


def open_can(wiring: "Can") -> "Controller":
    if wiring["chip"] == "canio":
        return BuiltInCan(wiring["tx"], wiring["rx"])
    from busio import SPI

    from steelyard_firmware.drivers.mcp2515 import MCP2515, SPI_HZ

    select = Output(wiring["cs"], True)
    interrupt = pulled_up(wiring["int"])
    spi = SPI(gpio(wiring["sck"]), gpio(wiring["mosi"]), gpio(wiring["miso"]))
    spi.try_lock()  # for good: nothing else runs
    spi.configure(baudrate=SPI_HZ, polarity=0, phase=0)
    return MCP2515(spi, select, lambda: interrupt.value, wiring["crystal_mhz"])


class BuiltInCan:
    """`canio` makes an object of every frame, and on an ESP32 has only one filter, so takes none.

    Its `restart` waits for the bus, and leaves the controller stopped. So after a bus-off, and to
    drop frames, the controller is made anew.
    """

    def __init__(self, tx: int, rx: int) -> None:
        import canio

        self._canio = canio
        self._pins = gpio(tx), gpio(rx)
        self._bus: Any = None  # type: ignore[explicit-any]
        self._identifiers: Sequence[int] = ()
        self._baud = self._pause = self._sent = 0

    def open(self, baud: int, identifiers: "Sequence[int]") -> None:
        self._identifiers = identifiers
        if baud != self._baud:
            self.close()
            self._join(baud)
            self._baud = baud

    def check(self, now: int) -> int:
        self._sent = 0
        if self._bus is None:
            self._pause -= 1
            return self._rejoin() if self._baud and self._pause <= 0 else 0
        state = self._bus.state
        if state == self._canio.BusState.BUS_OFF:
            self._leave()
            self._pause = _PAUSE_CHECKS
            return BUS_OFF
        return PASSIVE if state == self._canio.BusState.ERROR_PASSIVE else 0

    def receive(self, data: bytearray) -> int:
        for _ in range(_FRAMES_AT_ONCE):
            if self._bus is None or not self._listener.in_waiting():  # or `receive` would wait
                break
            message = self._listener.receive()
            if not message or message.extended or message.id not in self._identifiers:
                continue
            if isinstance(message, self._canio.RemoteTransmissionRequest):
                return int(message.id) | REMOTE
            payload = message.data[:8]
            data[: len(payload)] = payload
            return int(message.id) | len(payload) << LENGTH_SHIFT
        return NO_FRAME

    def send(self, identifier: int, data: bytearray, length: int) -> bool:
        if self._bus is None or self._sent >= _SENT_PER_CHECK:
            return False
        self._sent += 1
        self._bus.send(self._canio.Message(identifier, bytes(data[:length])))
        return True

    def discard(self) -> None:
        """Frames linger only where they meet errors."""
        if self._bus is not None and self._bus.transmit_error_count:
            self._leave()
            self._pause = 0

    def close(self) -> None:
        self._leave()
        self._baud = 0

    def _join(self, baud: int) -> None:
        bus = self._canio.CAN(tx=self._pins[0], rx=self._pins[1], baudrate=baud)
        self._listener = bus.listen(timeout=0)
        self._bus = bus

    def _rejoin(self) -> int:
        try:
            self._join(self._baud)
        except (OSError, MemoryError):
            return ABSENT
        return 0

    def _leave(self) -> None:
        if self._bus is not None:
            self._listener.deinit()
            self._bus.deinit()
            self._bus = None
