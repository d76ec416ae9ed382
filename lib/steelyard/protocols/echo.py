"""Drops our own transmission when the line hands it back."""

from steelyard.portable import const, resident, urgent
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.protocols.session import Session

_LATEST_ECHO_US = const(100_000)
_TURNAROUND_US = const(800)  # Modbus allows a master 1,750 us at the least


class EchoFilter:
    """Holds back incoming bytes for as long as they match what was just sent.

    The hard case is a reply that equals its request, such as Modbus function 06: a copy may be
    an echo, or the master asking again. It is the master only if the line has been seen not to
    echo, and the copy came late enough to have been sent after ours.
    """

    def __init__(self, session: "Session", mode: str) -> None:
        self.expected = 0
        self.sending_at = 0
        """When the port last saw its transmission under way. The port keeps it."""
        self._session = session
        self._mode = mode
        self._echoes = True
        self._matched = 0

    @resident
    def expect(self, length: int) -> None:
        self.expected = 0 if self._mode == "no" else length
        self._matched = 0

    @resident
    def idle(self, now: int) -> None:
        """The transmission is over, and nothing is coming in."""
        if elapsed_us(now, self.sending_at) > _LATEST_ECHO_US:
            self._release(now)

    @resident
    def receive(self, data: bytearray, count: int, now: int) -> bool:
        """Pass on to the session what is not echo. True if there was any."""
        sent = self._session.out
        if elapsed_us(now, self.sending_at) < _TURNAROUND_US:
            self._echoes = True  # unless the bytes differ
        at = 0
        while at < count and self._matched < self.expected and data[at] == sent[self._matched]:
            at += 1
            self._matched += 1
        if self._matched < self.expected:
            if at == count:
                return False
            self._release(now)
        elif self._is_echo():
            self._echoes = True
            self.expected = 0
            if at == count:
                return False
        else:
            self._release(now)
        self._session.receive(data, at, count, now)
        return True

    def _is_echo(self) -> bool:
        return self._echoes or self._mode == "yes" or not self._session.mirrored

    @urgent
    def _release(self, now: int) -> None:
        self._echoes = False
        self.expected = 0
        if self._matched:
            self._session.receive(self._session.out, 0, self._matched, now)
