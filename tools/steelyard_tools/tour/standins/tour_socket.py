"""MicroPython's `socket`, never blocking. Only an error or a new socket allocates."""

import io

from tour_link import fetch, ready, tell  # type: ignore[import-not-found]

from micropython import const  # type: ignore[import-not-found, unused-ignore]  # isort: skip

AF_INET = 2
SOCK_STREAM = 1
SOCK_DGRAM = 2
SOL_SOCKET = 1
SO_REUSEADDR = 4

# As in tour/network.py.
_OPEN = const(0)
_BIND = const(1)
_LISTEN = const(2)
_ACCEPT = const(3)
_CONNECT = const(4)
_WRITE = const(5)
_SENDER = const(6)
_CLOSE = const(7)

_POLL = const(3)
_READABLE_OR_FAILED = const(9)
_FAILED = const(8)
_EINPROGRESS = const(115)
_PEER = "127.0.0.1"


def getaddrinfo(host: str, port: int, family: int = 0) -> "list[tuple[object, ...]]":
    return [(AF_INET, SOCK_STREAM, 0, "", (host, port))]


def _checked(result: int) -> int:
    if result < 0:
        raise OSError(-result)
    return result


class socket(io.IOBase):
    def __init__(self, family: int = AF_INET, kind: int = SOCK_STREAM, handle: int = 0) -> None:
        self._stream = kind == SOCK_STREAM
        self._handle = handle or _checked(tell(_OPEN, 0, kind, b"", 0, 0))

    def ioctl(self, request: int, wanted: int) -> int:
        return ready[self._handle] & (wanted | _FAILED) if request == _POLL else 0

    def setblocking(self, blocking: bool) -> None:
        if blocking:
            raise NotImplementedError("a stand-in socket cannot block")

    def setsockopt(self, level: int, option: int, value: int) -> None:
        pass

    def bind(self, address: "tuple[str, int]") -> None:
        self._tell(_BIND, address[1])

    def listen(self, backlog: int) -> None:
        self._tell(_LISTEN, backlog)

    def accept(self) -> "tuple[socket, tuple[str, int]]":
        return socket(AF_INET, SOCK_STREAM, self._tell(_ACCEPT, 0)), (_PEER, 49152)

    def connect(self, address: "tuple[str, int]") -> None:
        self._tell(_CONNECT, address[1])
        if self._stream:
            raise OSError(_EINPROGRESS)

    def readinto(self, buffer: bytearray) -> "int | None":
        if self._handle and not ready[self._handle] & _READABLE_OR_FAILED:
            return None
        return _checked(fetch(self._handle, buffer))

    def recvfrom(self, size: int) -> "tuple[bytes, tuple[str, int]]":
        port = self._tell(_SENDER, 0)
        buffer = bytearray(size)
        return bytes(memoryview(buffer)[: _checked(fetch(self._handle, buffer))]), (_PEER, port)

    def write(self, data: bytes, start: int = 0, count: int = -1) -> int:
        return _checked(
            tell(_WRITE, self._handle, 0, data, start, len(data) if count < 0 else count)
        )

    def sendto(self, data: bytes, address: "tuple[str, int]") -> int:
        return _checked(tell(_WRITE, self._handle, address[1], data, 0, len(data)))

    def close(self) -> None:
        handle, self._handle = self._handle, 0
        tell(_CLOSE, handle, 0, b"", 0, 0)

    def _tell(self, operation: int, number: int) -> int:
        return _checked(tell(operation, self._handle, number, b"", 0, 0))
