"""Sends a continuous format as datagrams."""

from steelyard.portable import seldom

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Connection, Network
    from steelyard.protocols.session import Session, Tap
    from steelyard.settings.settings import Settings


class UdpPort:
    name = "udp"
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
        self._destination: Connection | None = None
        self._stale = True

    def reopen(self) -> None:
        self._stale = True

    def recover(self) -> None:
        pass

    def close(self) -> None:
        if self._destination:
            self._destination.close()
            self._destination = None

    def poll(self, now: int) -> None:
        if self._stale:
            self._open()
        if self._destination:
            length = self._session.respond(now)
            if length:
                self._destination.write(self._session.out, 0, length)  # whole or not at all
                if self.tap:
                    self.tap("out", self._session.out, length, now)

    @seldom
    def _open(self) -> None:
        self._stale = False
        self.close()
        host, port = self._settings["udp.host"], self._settings["udp.port"]
        if self._settings["udp.protocol"] != "off" and host != "0.0.0.0" and port:
            self._session = self._open_session(self.name, 0)
            self._destination = self._network.datagrams_to(host, port)
