"""Runs a session for each client of a TCP port."""

from steelyard.protocols.session import CHUNK, HANG_UP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Connection, Listener, Network
    from steelyard.protocols.session import Session, Tap
    from steelyard.settings.settings import Settings


class _Client:
    def __init__(self, connection: "Connection", session: "Session") -> None:
        self.connection = connection
        self.session = session
        self.idle_rank = 0  # how many times another client was heard since this one
        self.length = 0
        self.written = 0
        self.finished = False  # it has no more to say, but may be waiting for replies


class TcpPort:
    """A client that does not read its replies holds up only itself.

    When every place is taken, a newcomer gets that of the client that has been silent longest,
    since a PLC that loses power never closes its connection.
    """

    name = "tcp"
    tap: "Tap | None" = None

    def __init__(
        self,
        network: "Network",
        settings: "Settings",
        open_session: "Callable[[str, int], Session]",
    ) -> None:
        self._network = network
        self._settings = settings
        self._open_session = open_session
        self._chunk = bytearray(CHUNK)
        self._clients: list[_Client] = []
        self._listener: Listener | None = None
        self._port = 0
        self._serving: _Client | None = None
        self._stale = True

    def reopen(self) -> None:
        """Take up the settings anew. The reply under way has been written by the next turn."""
        self._stale = True

    def recover(self) -> None:
        if self._serving in self._clients:
            self._drop(self._serving)

    def close(self) -> None:
        while self._clients:
            self._drop(self._clients[0])
        if self._listener:
            self._listener.close()
            self._listener = None

    def poll(self, now: int) -> None:
        if self._stale:
            self._open()
        at = len(self._clients)
        while at:
            at -= 1
            self._serving = client = self._clients[at]
            if not self._serve(client, now):
                self._drop(client)
        self._serving = None
        connection = self._listener.accept() if self._listener else None
        if connection:
            self._admit(connection)

    def _serve(self, client: _Client, now: int) -> bool:
        session = client.session
        if session.hungry and not client.finished:
            count = client.connection.readinto(self._chunk)
            if count > 0:
                session.receive(self._chunk, 0, count, now)
                self._heard(client)
                if self.tap:
                    self.tap("in", self._chunk, count, now)
            client.finished = count < 0 and session.listens
        if client.written == client.length:
            client.written = 0
            client.length = session.respond(now)
            if client.length == HANG_UP:
                return False
            if not client.length:
                return not client.finished
            if self.tap:
                self.tap("out", session.out, client.length, now)
        count = client.connection.write(session.out, client.written, client.length)
        client.written += count
        if not client.written and session.perishable:
            client.length = 0
        elif count > 0 and not session.listens:
            self._heard(client)  # taking frames is the only sign of life that it gives
        return count >= 0

    def _heard(self, client: _Client) -> None:
        for other in self._clients:
            if other.idle_rank <= client.idle_rank and other is not client:
                other.idle_rank += 1
        client.idle_rank = 0

    def _admit(self, connection: "Connection") -> None:
        clients = self._clients
        if len(clients) >= self._network.max_clients:
            self._drop(max(clients, key=lambda client: client.idle_rank))
        for other in clients:
            other.idle_rank += 1
        clients.append(_Client(connection, self._open_session(self.name, 0)))

    def _drop(self, client: _Client) -> None:
        self._clients.remove(client)
        client.connection.close()

    def _open(self) -> None:
        self._stale = False
        port = self._settings["tcp.port"]
        if port != self._port or not self._listener:
            self.close()
            self._listener = self._network.listen(port) if port else None
            self._port = port
        for client in self._clients[:]:
            if client.written == client.length:
                client.session = self._open_session(self.name, 0)
            else:
                self._drop(client)
