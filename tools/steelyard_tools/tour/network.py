"""The network behind a board's stand-in sockets. It is all in memory: no real socket is opened.

A transport hands the board's calls to `tell` and `fetch`, and keeps the board's copy of `ready`
up to date. standins/tour_socket.py is the other end.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

OPEN, BIND, LISTEN, ACCEPT, CONNECT, WRITE, SENDER, CLOSE = range(8)
HANDLES = 32
SEND_BUFFER = 2048
"""The most that one write takes."""
DATAGRAMS_QUEUED = 4
"""As lwIP's sockets on a Pico W. Any more are dropped."""

_POLLIN, _POLLOUT, _POLLERR = 1, 4, 8
_EBADF, _EAGAIN, _ENOMEM, _EADDRINUSE, _ECONNRESET = 9, 11, 12, 98, 104
_DATAGRAM = 2


@dataclass(eq=False)
class _Socket:
    datagram: bool = False
    port: int = 0
    remote_port: int = 0
    listening: bool = False
    refused: bool = False
    waiting: "deque[_Socket]" = field(default_factory=deque)
    datagrams: deque[tuple[int, bytes]] = field(default_factory=deque)
    to_board: bytearray = field(default_factory=bytearray)
    from_board: bytearray = field(default_factory=bytearray)
    first_write_ms: float = 0.0
    closed_by_board: bool = False
    closed_by_peer: bool = False

    @property
    def events(self) -> int:
        if self.refused:
            return _POLLERR
        readable = self.waiting or self.datagrams or self.to_board or self.closed_by_peer
        return (_POLLIN if readable else 0) | (0 if self.listening else _POLLOUT)


class Connection:
    """The far end of one of the board's TCP connections."""

    def __init__(self, socket: _Socket, changed: Callable[[], None]) -> None:
        self._socket = socket
        self._changed = changed

    @property
    def closed(self) -> bool:
        """By the board. There may still be something to take."""
        return self._socket.closed_by_board

    @property
    def arrived_ms(self) -> float:
        """When the board wrote the first byte of what `take` has returned last, or will next."""
        return self._socket.first_write_ms

    def send(self, data: bytes) -> None:
        self._socket.to_board += data
        self._changed()

    def take(self) -> bytes:
        data = bytes(self._socket.from_board)
        self._socket.from_board.clear()
        return data

    def close(self) -> None:
        self._socket.closed_by_peer = True
        self._changed()


class Network:
    """`on_ready` is called with `ready` whenever that changes."""

    def __init__(self, clock: Callable[[], float], on_ready: Callable[[bytes], None]) -> None:
        self.ready = bytes(HANDLES)
        """For each handle, what `select.poll` would report."""
        self._clock = clock
        self._on_ready = on_ready
        self._sockets: dict[int, _Socket] = {}
        self._servers: dict[int, Callable[[Connection], None]] = {}
        self._datagrams: dict[int, deque[bytes]] = {}

    def connect(self, port: int) -> Connection | None:
        """None if the board does not listen there."""
        for listener in self._sockets.values():
            if listener.listening and listener.port == port:
                listener.waiting.append(socket := _Socket())
                self._refresh()
                return Connection(socket, self._refresh)
        return None

    def serve(self, port: int, accept: Callable[[Connection], None]) -> None:
        """Take the board's calls to that port, at any address."""
        self._servers[port] = accept

    def send_datagram(self, port: int, data: bytes, from_port: int) -> None:
        for socket in self._sockets.values():
            if socket.datagram and socket.port == port and len(socket.datagrams) < DATAGRAMS_QUEUED:
                socket.datagrams.append((from_port, data))
        self._refresh()

    def take_datagrams(self, port: int) -> list[bytes]:
        """Those that the board has sent to that port, up to the last 256."""
        return list(self._datagrams.pop(port, ()))

    def reset(self) -> None:
        """The board has started again."""
        for handle in list(self._sockets):
            self.tell(CLOSE, handle, 0, b"")

    def tell(self, operation: int, handle: int, number: int, data: bytes) -> int:
        """Returns a handle, a port or a count; or an errno, negated."""
        if operation == OPEN:
            result = self._adopt(_Socket(datagram=number == _DATAGRAM))
        elif handle not in self._sockets:
            result = -_EBADF
        elif operation == CLOSE:
            socket = self._sockets.pop(handle)
            for each in (socket, *socket.waiting):
                each.closed_by_board = True
            result = 0
        else:
            result = self._operate(operation, self._sockets[handle], number, data)
        self._refresh()
        return result

    def fetch(self, handle: int, most: int) -> bytes | int:
        """What a read gives, which is empty at the end of a stream; or an errno, negated."""
        socket = self._sockets.get(handle)
        if socket is None or socket.refused:
            return -_ECONNRESET if socket else -_EBADF
        if not socket.events & _POLLIN:
            return -_EAGAIN
        if socket.datagram:
            data = socket.datagrams.popleft()[1][:most]
        else:
            data = bytes(socket.to_board[:most])
            del socket.to_board[:most]
        self._refresh()
        return data

    def _operate(self, operation: int, socket: _Socket, number: int, data: bytes) -> int:
        if operation == BIND:
            taken = {(each.datagram, each.port) for each in self._sockets.values()}
            if number and (socket.datagram, number) in taken:
                return -_EADDRINUSE
            socket.port = number
        elif operation == LISTEN:
            socket.listening = True
        elif operation == ACCEPT:
            return self._adopt(socket.waiting.popleft()) if socket.waiting else -_EAGAIN
        elif operation == CONNECT:
            socket.remote_port = number
            socket.refused = not socket.datagram and number not in self._servers
            if not socket.datagram and not socket.refused:
                self._servers[number](Connection(socket, self._refresh))
        elif operation == SENDER:
            return socket.datagrams[0][0] if socket.datagrams else -_EAGAIN
        elif operation == WRITE:
            return self._write(socket, number or socket.remote_port, data)
        else:
            raise ValueError(f"the board's sockets ask for operation {operation}, which is unknown")
        return 0

    def _write(self, socket: _Socket, port: int, data: bytes) -> int:
        if socket.datagram:
            self._datagrams.setdefault(port, deque(maxlen=256)).append(data)
            return len(data)
        if socket.refused or socket.closed_by_peer:
            return -_ECONNRESET
        if not socket.from_board:
            socket.first_write_ms = self._clock()
        socket.from_board += data[:SEND_BUFFER]
        return min(len(data), SEND_BUFFER)

    def _adopt(self, socket: _Socket) -> int:
        for handle in range(1, HANDLES):  # 0 is a closed socket's
            if handle not in self._sockets:
                self._sockets[handle] = socket
                return handle
        return -_ENOMEM

    def _refresh(self) -> None:
        ready = bytearray(HANDLES)
        for handle, socket in self._sockets.items():
            ready[handle] = socket.events
        if ready != self.ready:
            self.ready = bytes(ready)
            self._on_ready(self.ready)
