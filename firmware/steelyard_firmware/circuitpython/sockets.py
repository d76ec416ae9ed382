"""TCP and UDP that never block, over `socketpool`. All of it raises OSError for "not now"."""

import errno
import select

TYPE_CHECKING = False
if TYPE_CHECKING:
    from socketpool import Socket, SocketPool


class PoolConnection:
    peer = ""

    def __init__(self, connected: "Socket") -> None:
        connected.setblocking(False)
        self._socket = connected

    def readinto(self, buffer: bytearray) -> int:
        try:
            return self._socket.recv_into(buffer, len(buffer)) or -1
        except OSError as error:
            return 0 if error.errno == errno.EAGAIN else -1

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        try:
            return self._socket.send(buffer[start:end])
        except OSError as error:
            return 0 if error.errno == errno.EAGAIN else -1

    def close(self) -> None:
        self._socket.close()


class Outgoing:
    def __init__(self, pool: "SocketPool", host: str, port: int) -> None:
        self._connection: PoolConnection | None = None
        self._poller: select.poll | None = select.poll()  # None once the connection stands
        try:
            calling = pool.socket(pool.AF_INET, pool.SOCK_STREAM)
            self._connection = PoolConnection(calling)
            self._poller.register(calling, select.POLLOUT)  # type: ignore[arg-type]
            calling.connect((host, port))
        except RuntimeError:
            pass  # there is no socket left
        except OSError as error:
            if error.errno not in (errno.ETIMEDOUT, errno.EINPROGRESS):  # it goes on meanwhile
                self.close()

    def readinto(self, buffer: bytearray) -> int:
        if self._connection is None:
            return -1
        return self._connection.readinto(buffer) if self._settled() else 0

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        if self._connection is None:
            return -1
        return self._connection.write(buffer, start, end) if self._settled() else 0

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    def _settled(self) -> bool:
        if self._poller and self._poller.poll(0):
            self._poller = None
        return self._poller is None


class PoolListener:
    def __init__(self, pool: "SocketPool", port: int) -> None:
        self._pool = pool
        self._socket = pool.socket(pool.AF_INET, pool.SOCK_STREAM)
        try:
            self._socket.setsockopt(pool.SOL_SOCKET, pool.SO_REUSEADDR, 1)
            self._socket.bind(("0.0.0.0", port))
            self._socket.listen(2)
        except OSError:
            self._socket.close()
            raise
        self._socket.setblocking(False)

    def accept(self) -> "PoolConnection | None":
        try:
            connected, peer = self._socket.accept()
        except OSError:
            return None
        try:
            connected.setsockopt(self._pool.IPPROTO_TCP, self._pool.TCP_NODELAY, 1)
        except OSError:
            pass  # it only makes things quicker
        connection = PoolConnection(connected)
        connection.peer = peer[0]
        return connection

    def close(self) -> None:
        self._socket.close()


class Datagrams:
    def __init__(self, pool: "SocketPool", host: str, port: int) -> None:
        self._socket = pool.socket(pool.AF_INET, pool.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._destination = (host, port)

    def readinto(self, buffer: bytearray) -> int:
        return 0

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        try:
            return self._socket.sendto(buffer[start:end], self._destination)
        except OSError:
            return 0  # the link is down, or busy

    def close(self) -> None:
        self._socket.close()


class PoolMailbox:
    def __init__(self, pool: "SocketPool", port: int) -> None:
        try:
            self._socket = pool.socket(pool.AF_INET, pool.SOCK_DGRAM)
        except RuntimeError:
            raise OSError(errno.ENOMEM, "there is no socket left") from None
        try:
            self._socket.bind(("0.0.0.0", port))
        except OSError:
            self._socket.close()
            raise
        self._socket.setblocking(False)

    def readinto(self, buffer: bytearray) -> int:
        try:
            return self._socket.recv_into(buffer, len(buffer))
        except OSError:
            return 0

    def receive(self, size: int) -> "tuple[bytes, object] | None":
        buffer = bytearray(size)
        try:
            count, sender = self._socket.recvfrom_into(buffer)
        except OSError:
            return None
        return bytes(buffer[:count]), sender

    def locate(self, host: str, port: int) -> object:
        return host, port

    def send(self, data: "bytes | bytearray", destination: object) -> None:
        try:
            self._socket.sendto(data, destination)  # type: ignore[arg-type]
        except OSError:
            pass  # the link is down, or busy

    def close(self) -> None:
        self._socket.close()
