"""What a board hands to the core. Only type checkers import this; no board loads it.

No method here may block. Those called on every turn of the loop must not allocate.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

from steelyard.settings.settings import Settings

Chore = Callable[[int], bool]
"""It is called with the time on every turn, until it returns False."""


class Chip(Protocol):
    """A load-cell converter, at the level of its wires.

    `steelyard.weighing.converter.Converter` does the rest: time-outs, stuck and clipped
    readings, when to reset, what to drop afterwards, and the true rate.
    """

    counts_per_mvv: int
    """Counts for a bridge signal of 1 mV/V."""
    rate_hz: int
    """The nominal rate now selected."""
    settle_samples: int
    """How many samples after a reset or a change of rate are not to be trusted."""
    depth: int
    """How many samples can wait unread before one is lost."""

    def read(self, now: int) -> int:
        """The oldest unread sample, signed 24-bit, or `converter.NO_SAMPLE` or `OUT_OF_STEP`."""

    def reset(self, now: int) -> None:
        """Begin a power-up or reset. Later calls of `read` finish it. Called once at start."""

    def select_rate(self, rate_hz: int) -> None:
        """Run at the nearest rate there is. A `reset` follows if `self.rate_hz` changes."""


class Stream(Protocol):
    """Bytes both ways."""

    def readinto(self, buffer: bytearray) -> int:
        """Fill `buffer` from its start. Returns the count: 0 for nothing yet, -1 once closed."""

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        """Take what fits of `buffer[start:end]`. Returns the count, or -1 once closed."""


class Line(Stream, Protocol):
    """A serial line, which never closes. It switches its own RS-485 driver."""

    def configure(self, baud: int, bits: int, parity: str, stop_bits: int) -> None:
        """Set the character format; `parity` is N, E or O. Called before any other method."""

    def sending(self) -> bool:
        """True until the last stop bit is out. After a write, called every turn until false."""


class Connection(Stream, Protocol):
    """One end of a TCP connection, or a UDP destination."""

    def close(self) -> None: ...


class Caller(Connection, Protocol):
    """A TCP connection that the other end has made."""

    peer: str
    """That end's IPv4 address."""


class Listener(Protocol):
    def accept(self) -> Caller | None: ...

    def close(self) -> None: ...


class Mailbox(Protocol):
    """A UDP port of the board's own. It may hold as little as one datagram."""

    def readinto(self, buffer: bytearray) -> int:
        """The count, or 0 for nothing. Datagrams that were waiting may be run together."""

    def receive(self, size: int) -> tuple[bytes, object] | None:
        """The start of one datagram, and its sender. It allocates only if there is one."""

    def locate(self, host: str, port: int) -> object:
        """An IPv4 address and a port, as `send` takes them."""

    def send(self, data: bytes | bytearray, destination: object) -> None:
        """One datagram, which is dropped if it cannot go now."""

    def close(self) -> None: ...


class Network(Protocol):
    max_clients: int
    """Connections that one port may hold; the stack must have room for one more."""

    @property
    def mac(self) -> bytes: ...

    @property
    def address(self) -> str:
        """The board's IPv4 address, or nothing while the link is down."""

    def addresses(self) -> tuple[str, str, str]:
        """Address, subnet mask and gateway. What is not known is 0.0.0.0."""

    def attach(self, settings: Settings, add_chore: Callable[[Chore], None]) -> None:
        """Called once: follow the `network.` settings, and keep the link up from a chore."""

    def listen(self, port: int) -> Listener:
        """It may be called while the link is down, and serves whenever the link is up."""

    def mailbox(self, port: int) -> Mailbox:
        """As `listen`, for UDP. Both raise OSError if the port or a socket cannot be had."""

    def connect(self, host: str, port: int) -> Connection:
        """Begin a TCP connection to an IPv4 address. It never raises.

        `write` and `readinto` return 0 until it stands, and -1 once it has failed. A host that
        is silent can keep it at 0 for minutes, so the caller sets its own limit and closes it.
        """

    def datagrams_to(self, host: str, port: int) -> Connection:
        """Each write is one UDP datagram. `host` is an IPv4 address."""


class Pins(Protocol):
    """Digital inputs and outputs. Bit 0 is the first; one that is not wired is open."""

    def read_inputs(self) -> int:
        """The inputs whose contact is closed."""

    def write_outputs(self, closed: int) -> None:
        """Close these outputs and open the others. Until the first call, all are open."""


class Dac(Protocol):
    def write(self, code: int) -> bool:
        """Put out 0 to 65535. False if the chip did not answer."""


class Pulses(Protocol):
    """A belt's speed sensor. It goes on counting while the loop stands still."""

    def count(self) -> int:
        """The pulses so far, modulo 65536."""


class Thermometer(Protocol):
    """A board may have one, as `thermometer`."""

    def read(self, now: int) -> int:
        """Hundredths of a degree Celsius, about once a second. See `instrument.thermometer`."""


class Display(Protocol):
    """The front panel's. `steelyard.ui.panel.face` says what its cells hold."""

    def send(self, cells: bytearray) -> bool:
        """Send a few bytes towards showing `cells`, which is always the same object.

        True asks for another call; until then, `cells` stays as it is. It never raises.
        """

    def close(self) -> None:
        """Go dark, so that no old weight stays in view."""


class Store(Protocol):
    """Small named files. Both methods raise OSError on failure, and may stall the loop.

    A board's is a `FileStore`, which also refuses writes that would wear out the flash.
    """

    def read(self, name: str) -> bytes | None:
        """The whole file, or None if there is none."""

    def write(self, name: str, data: bytes) -> None:
        """Replace the file, such that a power cut leaves the old one or the new one."""


class Witness(Protocol):
    """Tells, after a watchdog reset, whose code was running. It never writes to flash."""

    culprit: int
    """The number that was marked when the watchdog struck, or 0. Its user clears this."""

    def mark(self, number: int) -> None:
        """The user's code of this number, 1 to 15, runs from now on; 0 is the firmware's."""

    def traceback(self, error: BaseException) -> str:
        """As the runtime prints it."""


class Board(Protocol):
    @property
    def chip(self) -> Chip: ...

    @property
    def more_chips(self) -> Sequence[Chip]:
        """The converters of cells 2 to 16, if each cell has its own."""

    @property
    def store(self) -> Store: ...

    @property
    def lines(self) -> Mapping[str, Line]:
        """The serial lines it has, by port name: com0, com1, com2."""

    @property
    def pins(self) -> Pins: ...

    @property
    def dac(self) -> Dac | None: ...

    @property
    def pulses(self) -> Pulses | None: ...

    @property
    def unique_id(self) -> bytes: ...

    @property
    def network(self) -> Network | None: ...

    @property
    def ticks_us(self) -> Callable[[], int]:
        """A microsecond counter that wraps at 2**29 or 2**30."""

    def calibration_switch(self) -> bool:
        """True if there is a calibration switch and it is set to allow calibration."""

    def witness(self) -> Witness:
        """Only workflows ask for one."""

    def log(self, message: str, error: Exception | None = None) -> None:
        """Write a line, and the error's traceback, to the console if someone is listening.

        A board may also have `last_error()`, which gives a few lines of the latest such error.
        """
