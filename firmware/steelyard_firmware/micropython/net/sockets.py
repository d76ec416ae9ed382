"""TCP and UDP that never block, over the `socket` module of MicroPython or CPython."""

import errno
import select
import socket
import sys

from steelyard.portable import resident, seldom

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from steelyard.hardware import Chore, Connection, Mailbox
    from steelyard.settings.settings import Settings
    from steelyard_firmware.micropython.net.mailbox import Address

    Wrap = Callable[[socket.socket], "SocketConnection"]

_MICROPYTHON = sys.implementation.name == "micropython"
_BACKLOG = 8
_TCP = 6
_NODELAY = getattr(socket, "TCP_NODELAY", 1)
_LINUX_SNDBUF = 7


def _address(host: str, port: int) -> "Address":
    return socket.getaddrinfo(host, port, socket.AF_INET)[0][-1]  # type: ignore[return-value]


def _try_option(connected: socket.socket, level: int, option: int, value: int) -> None:
    try:
        connected.setsockopt(level, option, value)
    except OSError:
        pass  # it only makes things quicker


class SocketConnection:
    peer = ""

    def __init__(self, connected: socket.socket) -> None:
        connected.setblocking(False)
        self._socket = connected
        # MicroPython's stream methods return None, not an exception that would allocate.
        self._read = getattr(connected, "readinto" if _MICROPYTHON else "recv_into")
        self._write = getattr(connected, "write", None)

    def readinto(self, buffer: bytearray) -> int:
        try:
            count = self._read(buffer)
        except OSError as error:
            return 0 if error.errno == errno.EAGAIN else -1
        return 0 if count is None else count or -1

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        try:
            if self._write:
                return self._write(buffer, start, end - start) or 0
            return self._socket.send(buffer[start:end])
        except OSError as error:
            return 0 if error.errno == errno.EAGAIN else -1

    def close(self) -> None:
        self._socket.close()


class Outgoing:
    """A TCP connection that is being made, and then carries bytes."""

    def __init__(self, own_host: str, host: str, port: int, wrap: "Wrap") -> None:
        self._connection: SocketConnection | None = None
        self._poller: Any = None  # type: ignore[explicit-any]  # while it is being made
        try:
            calling = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
            self._connection = wrap(calling)
            calling.bind(_address(own_host, 0))  # bound to loopback, it cannot reach beyond it
            self._poller = select.poll()
            self._poller.register(calling, select.POLLOUT)
            calling.connect(_address(host, port))
        except OSError as error:
            if error.errno != errno.EINPROGRESS:
                self.close()

    def readinto(self, buffer: bytearray) -> int:
        if self._poller and self._waiting():
            return 0
        return self._connection.readinto(buffer) if self._connection else -1

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        if self._poller and self._waiting():
            return 0
        return self._connection.write(buffer, start, end) if self._connection else -1

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = self._poller = None

    def _waiting(self) -> bool:
        for _, events in self._poller.ipoll(0) if _MICROPYTHON else self._poller.poll(0):
            self._poller = None
            if events != select.POLLOUT:
                self.close()
            return False
        return True


class SocketListener:
    def __init__(self, host: str, port: int, wrap: "Wrap") -> None:
        self._wrap = wrap
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self._socket.bind(_address(host, port))
            self._socket.listen(_BACKLOG)
        except OSError:
            self._socket.close()
            raise
        self._socket.setblocking(False)
        poller = select.poll()
        poller.register(self._socket, select.POLLIN)
        self._ready = getattr(poller, "ipoll", poller.poll)  # ipoll allocates nothing

    @resident
    def accept(self) -> "SocketConnection | None":
        for _ in self._ready(0):
            return self._take()
        return None

    @seldom
    def _take(self) -> "SocketConnection | None":
        try:
            connected, peer = self._socket.accept()
        except OSError:
            return None  # the client has left already
        _try_option(connected, _TCP, _NODELAY, 1)
        if sys.platform == "linux":  # whose buffer would hold hours of stale frames
            _try_option(connected, socket.SOL_SOCKET, _LINUX_SNDBUF, 1)
        connection = self._wrap(connected)
        # MicroPython for Unix gives a raw sockaddr_in.
        connection.peer = peer[0] if type(peer) is tuple else ".".join(map(str, peer[4:8]))
        return connection

    def close(self) -> None:
        self._socket.close()


class SocketNetwork:
    mac = bytes(6)

    def __init__(self, host: str, max_clients: int) -> None:
        self.max_clients = max_clients
        self.address = self._host = host
        self.wrap: Wrap = SocketConnection

    def addresses(self) -> "tuple[str, str, str]":
        return self._host, "0.0.0.0", "0.0.0.0"

    def attach(self, settings: "Settings", add_chore: "Callable[[Chore], None]") -> None:
        pass  # the operating system keeps this link up

    def listen(self, port: int) -> SocketListener:
        return SocketListener(self._host, port, self.wrap)

    def mailbox(self, port: int) -> "Mailbox":
        from steelyard_firmware.micropython.net.mailbox import SocketMailbox

        return SocketMailbox(_address, self._host, port)

    def connect(self, host: str, port: int) -> Outgoing:
        return Outgoing(self._host, host, port, self.wrap)

    def datagrams_to(self, host: str, port: int) -> "Connection":
        sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            sender.bind(_address(self._host, 0))  # bound to loopback, it cannot reach beyond it
            sender.connect(_address(host, port))
        except OSError:
            sender.close()
            raise
        return SocketConnection(sender)
