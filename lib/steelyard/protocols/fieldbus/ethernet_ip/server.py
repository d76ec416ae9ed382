"""Moves the adapter's bytes to and from a network, and notices when a master has gone."""

from steelyard.portable import const, resident, seldom
from steelyard.protocols.fieldbus.ethernet_ip.connections import LONGEST_TIMEOUT_MS, Manager
from steelyard.protocols.fieldbus.ethernet_ip.encapsulation import HEADER, Client, answer_datagram
from steelyard.protocols.fieldbus.ethernet_ip.objects import INACTIVITY_S, TIMED_OUT
from steelyard.protocols.fieldbus.ethernet_ip.router import Router
from steelyard.protocols.tcp_port import TcpPort
from steelyard.ticks import elapsed_us, later

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Caller, Mailbox
    from steelyard.protocols.fieldbus.ethernet_ip.cyclic import Cyclic
    from steelyard.protocols.fieldbus.ethernet_ip.objects import Objects
    from steelyard.protocols.tcp_port import Place
    from steelyard.settings.settings import Settings

_LOOK_MS = const(20)  # at the slower time-outs, and for a List Identity


def _client_of(place: "Place") -> Client:
    return place.session  # type: ignore[return-value]


class Server(TcpPort):
    """A class 1 connection outlasts the TCP connection that opened it; one of class 3 does not."""

    name = "enip"

    def __init__(
        self, objects: "Objects", settings: "Settings", log: "Callable[[str], None]"
    ) -> None:
        network = objects.network
        self._objects = objects
        self._manager = Manager(objects, self._aim)
        router = Router(objects, self._manager)
        super().__init__(network, settings, lambda name, char_us: Client(router))
        self._log = log
        self._places = max(2, network.max_clients - 1)  # other ports share the stack's few
        self._timeout_ms = settings["enip.timeout_ms"]
        self._io_port: int = settings["enip.io_port"]
        self._io: Mailbox | None = None
        self._destination: object = None
        self._looked = -1
        self._stale = False
        self._listener = network.listen(settings["enip.port"])
        try:
            self._lists = network.mailbox(settings["enip.port"])
        except OSError:
            self._listener.close()
            raise

    def poll(self, now: int) -> None:
        if self._manager.cyclic and self._io:
            self._exchange(self._manager.cyclic, self._io, now)
        TcpPort.poll(self, now)
        if self._looked < 0:
            self._looked = later(now, 0)
        passed_ms = elapsed_us(now, self._looked) // 1000
        if passed_ms >= _LOOK_MS:
            self._looked = later(self._looked, 1000 * passed_ms)
            self._look(passed_ms)

    @resident
    def keep_up(self, now: int) -> None:
        """From an interjection, which may have interrupted `poll`."""
        cyclic = self._manager.cyclic
        if cyclic and self._io and cyclic.repeat(now):
            self._io.send(cyclic.out, self._destination)

    @seldom
    def hang_up(self) -> None:
        """End every connection, and with them whatever was driven."""
        while self._clients:
            self._drop(self._clients[0])
        if self._manager.cyclic:
            self._manager.end_cyclic(TIMED_OUT)

    def close(self) -> None:
        self.hang_up()
        TcpPort.close(self)
        self._lists.close()
        if self._io:
            self._io.close()

    def _exchange(self, cyclic: "Cyclic", io: "Mailbox", now: int) -> None:
        """What has come is read first, so that a stall at this end is not taken for silence."""
        count = io.readinto(cyclic.inbox)
        if count:
            cyclic.receive(count, now)
        if cyclic.timed_out(now):
            self._manager.end_cyclic(TIMED_OUT)
        elif cyclic.produce(now):
            io.send(cyclic.out, self._destination)

    def _aim(self, host: str, port: int) -> int:
        """The socket is opened only now: stacks have few, and explicit messages need none."""
        try:
            self._io = self._io or self._network.mailbox(self._io_port)
            self._destination = self._io.locate(host, port)
        except OSError as error:
            self._log(f"EtherNet/IP refused a connection: enip.io_port {self._io_port}: {error}")
            return 0
        return self._io_port

    def _look(self, passed_ms: int) -> None:
        """Time is added after it is judged, since some of it passed before the last request."""
        if not self._network.address:
            self.hang_up()
        explicit = self._manager.explicit
        at = len(explicit)
        while at:
            at -= 1
            connection = explicit[at]
            if connection.silent_ms >= connection.timeout_ms:
                del explicit[at]
                if connection.client.silent_ms >= connection.timeout_ms:
                    self._objects.assemblies.release(connection.client)
            connection.silent_ms += passed_ms
        at = len(self._clients)
        while at:
            at -= 1
            self._age(self._clients[at], passed_ms)
        received = self._lists.receive(HEADER + 1)
        if received and (reply := answer_datagram(received[0], self._objects)):
            self._lists.send(reply, received[1])

    def _age(self, place: "Place", passed_ms: int) -> None:
        client = _client_of(place)
        if client.silent_ms >= self._timeout_ms:
            self._objects.assemblies.release(client)
        if client.silent_ms >= 1000 * INACTIVITY_S and not self._in_use(client):
            self._drop(place)
        client.silent_ms = min(client.silent_ms + passed_ms, LONGEST_TIMEOUT_MS)

    def _in_use(self, client: Client) -> bool:
        for connection in self._manager.explicit:
            if connection.client is client:
                return True
        return self._controls(client)

    def _controls(self, client: object) -> bool:
        cyclic = self._manager.cyclic
        return client is (cyclic.client if cyclic else self._objects.assemblies.writer)

    @seldom
    def _admit(self, connection: "Caller") -> None:
        """The client that is in control keeps its place, however silent it is."""
        if len(self._clients) >= self._places:
            others = [place for place in self._clients if not self._controls(place.session)]
            self._drop(max(others, key=lambda place: place.idle_rank))
        TcpPort._admit(self, connection)
        client = _client_of(self._clients[-1])
        client.peer = connection.peer

    @seldom
    def _drop(self, place: "Place") -> None:
        TcpPort._drop(self, place)
        manager = self._manager
        manager.explicit = [each for each in manager.explicit if each.client is not place.session]
        self._objects.assemblies.release(place.session)
