"""Runs a session on a serial line."""

from steelyard.hold import hold
from steelyard.portable import const, fast, resident, seldom
from steelyard.protocols.echo import EchoFilter
from steelyard.protocols.session import CHUNK
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Line
    from steelyard.protocols.session import Session, Tap
    from steelyard.settings.settings import Settings

_NEXT_BYTE_US = const(400)
_NEARLY_US = const(700)
_CHUNKS_PER_TURN = const(4)


class SerialPort:
    _length: int
    _written: int
    _heard: int
    _delay_us: int
    _session: "Session"
    _echo: EchoFilter

    def __init__(
        self,
        name: str,
        line: "Line",
        settings: "Settings",
        open_session: "Callable[[str, int], Session]",
        clock: "Callable[[], int]",
        on_send: "Callable[[int], None]",
    ) -> None:
        self.name = name
        self.sending = False
        self.is_open = False
        self.tap: Tap | None = None
        self._line = line
        self._settings = settings
        self._open_session = open_session
        self._clock = clock
        self._on_send = on_send
        self._chunk = bytearray(CHUNK)
        self._length = 0  # of what the session wants sent
        self._written = 0
        self._heard = 0
        self._stale = True

    def reopen(self) -> None:
        """Take up the settings anew, once the reply under way is out."""
        self._stale = True

    def recover(self) -> None:
        self._length = self._written = 0
        self.reopen()

    @resident
    def engaged(self) -> bool:
        return self.is_open and not self.sending and (self._session.engaged or self._length > 0)

    @resident
    def answer_reads(self, now: int, running: bool) -> None:
        if running or self._stale or not self._session.prompt:
            return
        if self._session.has_room(_CHUNKS_PER_TURN * CHUNK):
            self.poll(now)

    @fast
    def poll(self, now: int) -> bool:
        """True if the end of a request, or its reply, is so near that other work should wait."""
        if self.sending:
            self._transmit()
        if self._stale and not self._length and not self.sending:
            self._open()
        count = self._line.readinto(self._chunk)
        if count and self._session.listens:
            self._listen(count, self._clock())
            return self._session.ending
        if self.sending:
            return False
        if self._echo.expected:
            self._echo.idle(now)
        if not self._length:
            self._length = self._session.respond(now)
            if not self._length:
                return self._session.ending and elapsed_us(now, self._heard) < _NEXT_BYTE_US
        # `now` was taken before the line was found empty, so no silence is overstated.
        if not 0 <= elapsed_us(now, self._heard) < self._delay_us:
            self._send(now)
            return False
        return elapsed_us(self._clock(), self._heard) > self._delay_us - _NEARLY_US

    def _send(self, now: int) -> None:
        """Making a reply can take so long that the master has given up, and sent something else."""
        with hold:
            count = self._line.readinto(self._chunk) if self._session.prompt else 0
            if not count:
                self._echo.sending_at = self._clock()  # first, or a stall would make it too late
                self._written = self._line.write(self._session.out, 0, self._length)
        if count:
            self._listen(count, self._clock())
        else:
            self._began(now)

    def _began(self, now: int) -> None:
        self.sending = True
        if self._session.listens:
            self._echo.expect(self._length)
        if self.tap:
            self.tap("out", self._session.out, self._length, now)
        self._transmit()
        self._on_send(now)

    def _listen(self, count: int, now: int) -> None:
        self._receive(count, now)
        turns = _CHUNKS_PER_TURN - 1
        while turns and count == CHUNK:
            turns -= 1
            count = self._line.readinto(self._chunk)
            if count:
                self._receive(count, self._clock())

    def _receive(self, count: int, now: int) -> None:
        if self.tap:
            self.tap("in", self._chunk, count, now)
        if not self._echo.expected:
            self._session.receive(self._chunk, 0, count, now)
        elif not self._echo.receive(self._chunk, count, now):
            return
        self._heard = now
        if not self.sending:
            self._length = 0  # someone else has the bus: a delayed reply would be out of turn

    def _transmit(self) -> None:
        if self._written < self._length:
            self._written += self._line.write(self._session.out, self._written, self._length)
        now = self._clock()
        if self._line.sending() or self._written < self._length:
            self._echo.sending_at = now
        else:
            self.sending = False
            self._length = self._written = 0

    @seldom
    def _open(self) -> None:
        self.is_open = False
        settings = self._settings
        baud = settings[self.name + ".baud"]
        bits, parity, stop_bits = settings[self.name + ".format"]
        self._line.configure(baud, int(bits), parity, int(stop_bits))
        char_us = (1 + int(bits) + (parity != "N") + int(stop_bits)) * 1_000_000 // baud + 1
        # In a heap that is nearly full, the old session's buffers may be the only room for the new.
        self._session = self._echo = None  # type: ignore[assignment]
        self._session = self._open_session(self.name, char_us)
        self._echo = EchoFilter(self._session, settings[self.name + ".echo"])
        delay_us = settings[self.name + ".reply_delay_ms"] * 1000 * self._session.listens
        self._delay_us = max(delay_us, self._session.silence_us)
        self._stale = False
        self.is_open = True
