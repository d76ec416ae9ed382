"""A bound UDP socket that never blocks, on MicroPython or CPython.

MicroPython's only way to read without allocating is `readinto`, which goes on to the next datagram
until the buffer is full, and does not tell the sender.
"""

import select
import socket
import sys

from steelyard.portable import seldom

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Address = tuple[str, int]  # or, on some runtimes, the same as bytes


class SocketMailbox:
    def __init__(self, locate: "Callable[[str, int], Address]", host: str, port: int) -> None:
        self._locate = locate
        self._own = locate(host, port)
        self._open()

    def readinto(self, buffer: bytearray) -> int:
        try:
            count: int | None = self._read(buffer)
            if count == 0:
                self._after_empty()
        except OSError:
            return 0
        return count or 0

    def receive(self, size: int) -> "tuple[bytes, object] | None":
        for _ in self._ready(0):
            try:
                received = self._socket.recvfrom(size)
                if received[0]:
                    return received
                self._after_empty()
            except OSError:
                pass
            break
        return None

    def locate(self, host: str, port: int) -> object:
        return self._locate(host, port)

    def send(self, data: "bytes | bytearray", destination: object) -> None:
        try:
            self._socket.sendto(data, destination)  # type: ignore[call-overload]
        except OSError:
            pass  # the link is down, or busy

    def close(self) -> None:
        self._socket.close()

    @seldom
    def _open(self) -> None:
        self._socket = bound = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            bound.bind(self._own)
        except OSError:
            bound.close()
            raise
        bound.setblocking(False)
        self._read = getattr(bound, "readinto", None) or bound.recv_into
        poller = select.poll()
        poller.register(bound, select.POLLIN)
        self._ready = getattr(poller, "ipoll", poller.poll)  # ipoll allocates nothing

    def _after_empty(self) -> None:
        """An ESP32 takes an empty datagram for the end of a stream, and reads nothing after it."""
        if sys.platform == "esp32":
            self.close()
            self._open()
