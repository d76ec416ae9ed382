"""Serves a process image by EtherNet/IP, as the `enip.` settings say."""

from steelyard.portable import resident, seldom
from steelyard.refusal import BAD_VALUE, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.protocols.fieldbus.ethernet_ip.server import Server
    from steelyard.settings.settings import Changes, Settings


def instances(settings: "Settings") -> "tuple[int, int, int]":
    """The input, output and configuration assemblies. Raises Refused if two are the same."""
    if settings["fieldbus.image"] == "laumas":
        return 101, 102, 128
    keys = [f"enip.{name}_instance" for name in ("input", "output", "configuration")]
    found = settings[keys[0]], settings[keys[1]], settings[keys[2]]
    if any(found.count(number) > 1 for number in found):
        raise Refused(BAD_VALUE, "{}, {} and {} must differ".format(*keys))
    return found


class _Beat:
    """Keeps a connection from timing out while a turn is long, the port's own included."""

    name = "enip"
    stack_needed = 2800

    def __init__(self, port: "Port") -> None:
        self._port = port

    @resident
    def keep_up(self, now: int) -> None:
        if server := self._port._server:
            server.keep_up(now)

    def poll(self, now: int) -> None:
        pass

    def recover(self) -> None:
        pass


class Port:
    """The server is built from the loop, where a board's stack has room for that."""

    name = "enip"

    def __init__(self, instrument: "Instrument") -> None:
        self._instrument = instrument
        self._server: Server | None = None
        self._stale = True
        self.beat = _Beat(self)
        instrument.settings.watch(self._settings_changed)

    def poll(self, now: int) -> None:
        if self._stale:
            self._open()
        elif self._server:
            self._server.poll(now)

    def recover(self) -> None:
        if self._server:
            self._server.hang_up()

    def close(self) -> None:
        server, self._server = self._server, None
        if server:
            server.close()

    def _settings_changed(self, changed: "Changes") -> None:
        for key in changed:
            if key.startswith("enip.") or key in ("fieldbus.image", "network.address"):
                self._stale = True

    @seldom
    def _open(self) -> None:
        self._stale = False
        self.close()
        it = self._instrument
        board, settings = it.board, it.settings
        if not settings["enip.enabled"]:
            return
        if not board.network:
            board.log("EtherNet/IP is off: this board has no network")
            return
        from steelyard.protocols.fieldbus.ethernet_ip.objects import Assemblies, Objects
        from steelyard.protocols.fieldbus.ethernet_ip.server import Server
        from steelyard.registers.images import open_image

        try:
            numbers = instances(settings)
            assemblies = Assemblies(open_image(it, settings["fieldbus.image"]), numbers)
            objects = Objects(settings, board.unique_id, it.reading, board.network, assemblies)
            self._server = Server(objects, settings, board.log)
        except Refused as refused:
            board.log(f"EtherNet/IP is off: {refused}")
        except OSError as error:
            board.log(f"EtherNet/IP is off: enip.port {settings['enip.port']}: {error}")
