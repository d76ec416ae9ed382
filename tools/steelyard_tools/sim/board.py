"""The simulator's board: pseudo-terminals, sockets and a directory for flash."""

import sys
import time

from steelyard.settings.files import FileStore
from steelyard.ticks import MASK
from steelyard_firmware.micropython.net.sockets import SocketListener, SocketNetwork
from steelyard_tools.sim.slcan import SlcanBus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard_tools.sim.world import World

_MAX_CLIENTS = 8
_LOG_LINES = 5


class PtyLine:
    """The master side of a pseudo-terminal, which has no baud rate and never garbles."""

    def __init__(self, descriptor: int) -> None:
        self._file = open(descriptor, "r+b", 0)  # noqa: SIM115  open for the life of the process
        self.connected = False
        self._rest = bytearray()

    def configure(self, baud: int, bits: int, parity: str, stop_bits: int) -> None:
        pass

    def readinto(self, buffer: bytearray) -> int:
        try:
            count = self._file.readinto(buffer) or 0
        except OSError:  # no client has the other side open
            self.connected = False
            self._rest = bytearray()
            return 0
        self.connected = True
        if self._rest:
            self._flush()
        return count

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        """As on a wire, what nobody is there to take is gone; but never half a frame."""
        if self.connected and not self._rest:
            self._rest = buffer[start:end]
            self._flush()
        return end - start

    def _flush(self) -> None:
        try:
            self._rest = self._rest[self._file.write(self._rest) or 0 :]
        except OSError:
            self._rest = bytearray()

    def sending(self) -> bool:
        return False


class _ForwardedNetwork(SocketNetwork):
    """Whatever `tcp.port` is, it appears at the one given to the simulator."""

    def __init__(self, host: str, port: int) -> None:
        super().__init__(host, _MAX_CLIENTS)
        self._port = port

    def attach(self, settings: "Any", add_chore: "Any") -> None:
        self._settings = settings

    def listen(self, port: int) -> SocketListener:
        return super().listen(self._port if port == self._settings["tcp.port"] else port)


class SimulatedBoard:
    unique_id = b"\0"
    _witness: "Any" = None

    def __init__(self, world: "World", config: "dict[str, Any]") -> None:
        self.chip = world.chips[0]
        self.more_chips = world.chips[1:]
        self.pins = self.dac = world.terminals
        self.pulses = world
        self.thermometer = world.thermometer
        self.store = FileStore(config["state"])
        self.lines = {name: PtyLine(fd) for name, fd in config["lines"].items()}
        self.network = _ForwardedNetwork(config["host"], config["tcp"])
        self.can = SlcanBus(PtyLine(config["can"])) if config["can"] else None
        self.messages: list[str] = []
        self._world = world
        self._quiet = config["quiet"]

    def ticks_us(self) -> int:
        if hasattr(time, "ticks_us"):
            return int(time.ticks_us()) & MASK
        return time.monotonic_ns() // 1000 & MASK

    def calibration_switch(self) -> bool:
        return self._world.calibration_switch

    def witness(self) -> "Any":
        from steelyard_tools.workflows.witness import SimulatedWitness

        self._witness = self._witness or SimulatedWitness()
        return self._witness

    def log(self, message: str, error: "Exception | None" = None) -> None:
        line = f"{message}: {type(error).__name__}: {error}" if error else message
        self.messages = (self.messages + [line])[-_LOG_LINES:]
        if not self._quiet:
            print(line, file=sys.stderr)
