"""Runs a session for each client of a TCP port."""

from steelyard.hold import Postponed
from steelyard.portable import resident, seldom
from steelyard.protocols.session import CHUNK, HANG_UP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Caller, Connection, Listener, Network
    from steelyard.protocols.session import Session, Tap
    from steelyard.settings.settings import Settings


class Place:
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
    sending = False  # the stack does that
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
        self._chunks = (bytearray(CHUNK), bytearray(CHUNK))  # the loop's, and an interjection's
        self._clients: list[Place] = []
        self._listener: Listener | None = None
        self._port = 0
        self._serving: Place | None = None
        self._newcomer: Caller | None = None
        self._prompt = self.is_open = False
        self._stale = True

    def reopen(self) -> None:
        """Take up the settings anew. The reply under way has been written by the next turn."""
        self._stale = True

    def recover(self) -> None:
        if self._serving in self._clients:
            self._drop(self._serving)
        self._serving = None

    def close(self) -> None:
        while self._clients:
            self._drop(self._clients[0])
        if self._newcomer:
            self._newcomer.close()
            self._newcomer = None
        if self._listener:
            self._listener.close()
            self._listener = None

    @resident
    def engaged(self) -> bool:
        return False  # a request comes whole, and is answered at once

    @resident
    def poll(self, now: int) -> None:
        if self._stale:
            self._open()
        at = len(self._clients)
        while at:
            at -= 1
            self._serving = client = self._clients[at]
            stays = self._serve(client, now, self._chunks[0])
            self._serving = None
            if not stays:
                self._drop(client)
            at = min(at, len(self._clients))  # an interjection may have dropped some
        newcomer = self._newcomer or (self._listener and self._listener.accept())
        if newcomer:
            self._newcomer = None
            self._admit(newcomer)

    @resident
    def answer_reads(self, now: int, running: bool) -> None:
        """One client's slow write does not hold up another's read."""
        if self._stale or not (self._prompt and self._listener) or (running and not self._serving):
            return
        self._newcomer = newcomer = self._newcomer or self._listener.accept()
        if newcomer:
            try:
                self._admit(newcomer)
                self._newcomer = None
            except Exception:  # the loop tries again, and reports it
                pass
        at = len(self._clients)
        while at:
            at -= 1
            client = self._clients[at]
            stays = False
            try:
                stays = client is self._serving or self._serve(client, now, self._chunks[1])
            except Postponed:
                stays = True
            finally:
                if not stays:
                    self._drop(client)

    def _serve(self, client: Place, now: int, chunk: bytearray) -> bool:
        session = client.session
        if session.hungry and not client.finished:
            count = client.connection.readinto(chunk)
            if count > 0:
                session.receive(chunk, 0, count, now)
                self._heard(client)
                if self.tap:
                    self.tap("in", chunk, count, now)
            client.finished = count < 0 and session.listens
        if client.written == client.length:
            client.written = client.length = 0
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

    def _heard(self, client: Place) -> None:
        for other in self._clients:
            if other.idle_rank <= client.idle_rank and other is not client:
                other.idle_rank += 1
        client.idle_rank = 0

    @seldom
    def _admit(self, connection: "Caller") -> None:
        session = self._open_session(self.name, 0)
        clients = self._clients
        idle = [client for client in clients if client is not self._serving]
        if idle and len(clients) >= self._network.max_clients:
            self._drop(max(idle, key=lambda client: client.idle_rank))
        for other in clients:
            other.idle_rank += 1
        clients.append(Place(connection, session))

    @seldom
    def _drop(self, client: Place) -> None:
        self._clients.remove(client)
        client.connection.close()

    @seldom
    def _open(self) -> None:
        self._stale = self.is_open = False
        self._prompt = self._settings["tcp.protocol"].startswith("modbus")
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
        self.is_open = True
