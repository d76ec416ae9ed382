"""What a port expects of a protocol."""

from steelyard.portable import const, fast

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Tap = Callable[[str, bytearray, int, int], None]  # "in" or "out", the bytes, how many, when

CHUNK = const(64)  # the most that a port hands over at a time
HANG_UP = const(-1)


class Session:
    """One conversation, on a serial line or with one TCP client. This base class says nothing."""

    out: bytearray
    listens = True
    """If not, what comes in is thrown away, and does not hold up what is to be sent."""
    perishable = False
    """Whether what is in `out` should be dropped, rather than sent late."""
    silence_us = 0
    """How long a serial line must have been quiet before `out` may be sent."""
    ending = False
    """Whether a request may be within two bytes of its end, which is worth noticing promptly."""
    hungry = True
    """Whether there is room for another CHUNK."""
    prompt = False
    """Whether an interjection may serve it. `respond` then raises Postponed for all but a read."""
    engaged = False
    """Whether it holds a part of a request."""
    mirrored = False
    """Whether what is in `out` is, byte for byte, also a request."""

    def receive(self, data: bytearray, start: int, end: int, now: int) -> None:
        """Take `data[start:end]`, which had all arrived by `now`."""

    def has_room(self, count: int) -> bool:
        """Whether an interjection may hand it that many more bytes."""
        return True

    def respond(self, now: int) -> int:
        """How many bytes of `out` to send, or HANG_UP. Not called until the last lot has gone."""
        return 0


@fast
def copy(source: bytearray, start: int, end: int, target: bytearray, at: int) -> int:
    """Copy without a slice, which would allocate. Returns where the copy ends in `target`."""
    while start < end:
        target[at] = source[start]
        start += 1
        at += 1
    return at
