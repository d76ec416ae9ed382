"""A session whose requests each end in one particular byte. It allocates nothing."""

from steelyard.portable import const
from steelyard.protocols.session import CHUNK, Session, copy

LONGEST = const(64)  # request
NOTHING = const(-1)
TOO_LONG = const(-2)
_ROOM = const(256)


class Inbox(Session):
    """Requests wait their turn. One that is too long, or finds no room, is dropped whole."""

    def __init__(self, terminator: int) -> None:
        self.request = bytearray(LONGEST)
        self._terminator = terminator
        self._waiting = bytearray(_ROOM)  # each request as its length, then itself
        self._end = 0
        self._arriving = bytearray(LONGEST)
        self._arrived = 0

    def receive(self, data: bytearray, start: int, end: int, now: int) -> None:
        for at in range(start, end):
            self.take_byte(data[at])
        self.hungry = self._end < _ROOM - LONGEST - CHUNK

    def take_byte(self, byte: int) -> None:
        count = self._arrived
        if byte != self._terminator:
            if count < LONGEST:
                self._arriving[count] = byte
            self._arrived = min(count + 1, LONGEST + 1)
            return
        self._arrived = 0
        kept = count if count <= LONGEST else 0
        if self._end + kept < _ROOM:
            self._waiting[self._end] = count
            self._end = copy(self._arriving, 0, kept, self._waiting, self._end + 1)

    def restart_request(self) -> None:
        self._arrived = 0

    def drop_waiting(self) -> None:
        self._end = 0

    def begins_request(self) -> bool:
        """Whether the next byte will be the first of a request."""
        return not self._arrived

    def next_request(self) -> int:
        """Move the oldest into `request`. Returns its length, NOTHING or TOO_LONG."""
        if not self._end:
            return NOTHING
        count = self._waiting[0]
        kept = count if count <= LONGEST else 0
        copy(self._waiting, 1, 1 + kept, self.request, 0)
        self._end = copy(self._waiting, 1 + kept, self._end, self._waiting, 0)
        self.hungry = self._end < _ROOM - LONGEST - CHUNK
        return count if count <= LONGEST else TOO_LONG
