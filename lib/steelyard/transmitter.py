"""Builds the parts from a board and its settings, for the loop to turn."""

from steelyard.instrument.instrument import Instrument
from steelyard.loop import Loop
from steelyard.portable import fast, seldom, urgent
from steelyard.protocols.serial_port import SerialPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from steelyard.hardware import Board, Network, Stream
    from steelyard.instrument.interfaces import Port
    from steelyard.loop import Part as Part
    from steelyard.protocols.session import Session
    from steelyard.settings.settings import Changes
    from steelyard.ui.web.port import Extras

    class Reopened(Part, Port, Protocol):
        def reopen(self) -> None: ...


_EXTRAS = "application.kind mqtt.host enip.enabled canopen.enabled"  # see `steelyard.extras`


class _Housekeeping:
    """All that may take long, and so is kept out of the weighing."""

    name = "saving"

    def __init__(self, instrument: Instrument, ports: "list[SerialPort]") -> None:
        self._settings = instrument.settings
        self._control = instrument.control
        self._scale = instrument.scale
        self._chores = instrument.chores
        self._unsaid = instrument.unsaid
        self._log = instrument.board.log
        self._ports = ports

    @fast
    def poll(self, now: int) -> None:
        if self._control.due:
            self._control.attend(now)
        if self._scale.unkept:
            self._scale.keep()
        if self._unsaid:
            self._say()
        if self._chores:
            self._do_chores(now)
        if self._settings.unsaved:
            self._save(now)

    @seldom
    def _say(self) -> None:
        self._log(*self._unsaid.pop(0))

    @urgent
    def _save(self, now: int) -> None:
        """A flash write halts the board, so it waits a little for replies to be out."""
        busy = False
        for port in self._ports:
            busy = busy or port.sending
        self._settings.poll(now, busy)

    def _do_chores(self, now: int) -> None:
        at = len(self._chores)
        while at:
            at -= 1
            if not self._chores[at](now):
                del self._chores[at]

    def recover(self) -> None:
        pass  # the changes stay in memory, and Settings tries again


class Transmitter(Loop):
    def __init__(self, board: "Board", start: bool = True) -> None:
        """Unless `start`, call `start_within` before the first turn."""
        instrument = Instrument(board)
        super().__init__(instrument)
        self.settings = settings = instrument.settings
        self.scale = instrument.scale
        if settings.problem:
            board.log(settings.problem_text)

        traffic = instrument.control.traffic
        serial = [
            SerialPort(name, board.lines[name], settings, self._open_session, self._clock, traffic)
            for name in sorted(board.lines)
        ]
        self._answering.extend(serial)
        self._ports: list[Reopened] = list(serial)
        if board.network:
            from steelyard.protocols.tcp_port import TcpPort
            from steelyard.protocols.udp_port import UdpPort

            board.network.attach(settings, instrument.add_chore)
            tcp = TcpPort(board.network, settings, self._open_session)
            self._answering.append(tcp)
            self._ports += [tcp, UdpPort(board.network, settings, self._open_session)]
        instrument.ports = list(self._ports)
        if instrument.cells:
            self._parts.append(instrument.cells)
            self._pressing.append(instrument.cells)
        self._parts.extend(self._ports)
        if sensor := getattr(board, "thermometer", None):
            from steelyard.instrument.thermometer import Temperature

            self._parts.append(Temperature(instrument, sensor))
        self._parts.append(_Housekeeping(instrument, serial))
        self._shut: list[str] = []  # the ports that are left off
        settings.watch(self._settings_changed)
        if start:
            self._start_extras()

    def start_within(self, free: int, elsewhere: str = "") -> None:
        """Start what fits into so many bytes, and from now on refuse what does not."""
        from steelyard.fit import NETWORK_BYTES, Room, by_precedence

        names = by_precedence([port.name for port in self._ports])
        free -= NETWORK_BYTES if self.instrument.board.network else 0
        self.instrument.room = Room(self.settings, names, free, elsewhere)
        self._start_extras()

    def serve_console(self, stream: "Stream") -> None:
        """Answer the management API there. A board calls this when the first byte comes."""
        from steelyard.ui.console import ConsolePort

        self.add_part(ConsolePort(self.instrument, stream))

    def serve_web(self, network: "Network", page: str, extras: "Extras | None" = None) -> None:
        """It takes what `WebPort` does."""
        from steelyard.ui.web.port import WebPort

        port = WebPort(self.instrument, network, page, extras)
        self.add_part(port)

    def faults(self) -> "list[str]":
        """What has gone wrong so far, in a few words each. A board asks after its first turn."""
        shut = [port.name for port in self._answering if not port.is_open]
        found = [n + (" did not open" if n in shut else " had an error") for n in self._failures]
        host = self.instrument.applications
        return found + [host.problem] if host and host.problem else found

    def close(self) -> None:
        """Make the outputs safe, let go of the network and save what is unsaved."""
        self.instrument.control.make_safe(self._clock())
        try:
            for part in self._parts:
                if hasattr(part, "close"):
                    part.close()
            self.scale.keep()
        finally:
            self.settings.save()

    def _start_extras(self) -> None:
        room = self.instrument.room
        for key in _EXTRAS.split():
            if self.settings.changed(key) and not (room and room.lacks(key)):
                from steelyard.extras import start

                start(self.instrument, self._parts, key)
        host = self.instrument.applications
        if host and host in self._parts and host not in self._pressing:
            self._pressing.insert(0, host)
        for part in self._parts:
            if (beat := getattr(part, "beat", None)) and beat not in self._pressing:
                self._pressing.insert(0, beat)

    def _open_session(self, port: str, char_us: int) -> "Session":
        room = self.instrument.room
        if room and room.lacks(port + "."):
            from steelyard.protocols.session import Session

            self._shut = self._shut if port in self._shut else self._shut + [port]
            return Session()
        from steelyard.sessions import open_session

        return open_session(self.instrument, port, char_us, lambda e: self._report(port, e))

    def _settings_changed(self, changed: "Changes") -> None:
        shut, self._shut = self._shut, []
        for port in self._ports:
            if port.name in shut or any(key.startswith(port.name + ".") for key in changed):
                port.reopen()
        self._start_extras()
