"""Listens on `web.port`. It is all of the web server that a board holds until somebody calls."""

from steelyard.portable import const, resident, seldom

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Listener, Network
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.settings import Changes
    from steelyard.ui.api import Message
    from steelyard.ui.web.server import Server

    Extras = dict[str, Callable[[Message], Message]]

_PLACES = const(3)


class WebPort:
    """`page` is the path of a file that holds the whole reply to `GET /`, with its head.

    `extras` are further operations, which need no login.
    """

    name = "web"

    def __init__(
        self,
        instrument: "Instrument",
        network: "Network",
        page: str,
        extras: "Extras | None" = None,
    ) -> None:
        self._instrument = instrument
        self._network = network
        places = _PLACES - (network.max_clients <= _PLACES)  # a small stack keeps more for Modbus
        self._site = (instrument, page, extras or {}, places)
        self._listener: Listener | None = None
        self._server: Server | None = None
        self._stale = False
        instrument.settings.watch(self._settings_changed)
        self._open()

    @resident
    def poll(self, now: int) -> None:
        if self._stale:
            self._open()
        server = self._server
        if server and not server.poll(now):
            return  # newcomers wait in the listener's queue
        connection = self._listener.accept() if self._listener else None
        if connection:
            from steelyard.ui.web.server import Server

            self._server = server = server or Server(*self._site)
            server.admit(connection, now)

    def recover(self) -> None:
        if self._server:
            self._server.hang_up(True)

    def close(self) -> None:
        if self._listener:
            self._listener.close()
            self._listener = None
        self.recover()

    def _settings_changed(self, changed: "Changes") -> None:
        self._stale = self._stale or "web.port" in changed

    @seldom
    def _open(self) -> None:
        self._stale = False
        if self._listener:
            self._listener.close()
            self._listener = None
        if self._server:
            self._server.hang_up(False)
        port = self._instrument.settings["web.port"]
        try:
            self._listener = self._network.listen(port) if port else None
        except OSError as error:
            self._instrument.board.log(f"web.port {port}: {error}")
