"""Keeps an interjection away from what is being changed.

When a turn of the loop lasts too long, `Loop.interject` weighs, switches the outputs and answers
reads on top of it, between any two lines. So whatever changes something that it uses, in more
than one step, does so `with hold:`. Outputs wait meanwhile: look things up and build them first,
and then only assign, or call what is `resident`.
"""

from steelyard.portable import resident

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Given = TypeVar("Given")
    Made = TypeVar("Made")
    Swap = Callable[[], None]  # puts in force what has been prepared; it runs under the hold


class Postponed(Exception):
    """An interjection has met work that it must leave for later. Nothing was changed."""


class Hold:
    def __init__(self) -> None:
        self.depth = 0
        self.missed = False
        """An interjection was turned away, and is made up for when the hold ends."""
        self.interjecting = 0
        """How many are under way. They may not save, print, log or change a setting."""
        self.interject: Callable[[], None] | None = None
        """A board that interjects puts its transmitter's method here."""
        self.driving = 0
        """How many RS-485 drivers wait for the processor to switch them off."""
        self.make_room: Callable[[], object] = bool
        """Lets go of all the code that a board is not using."""
        self.progress: Callable[[], object] = bool
        """Feeds a board's watchdog. Call it for each item of long work that is sure to end."""

    @resident
    def with_room(self, work: "Callable[[Given], Made]", given: "Given") -> "Made":
        """For work that needs a large block, and can be repeated. A heap in use is all gaps."""
        try:
            return work(given)
        except MemoryError:
            self.make_room()
        return work(given)

    @resident
    def __enter__(self) -> None:
        self.depth += 1

    @resident
    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.depth -= 1
        if self.missed and not self.depth:
            self.missed = False
            self.breathe()

    @resident
    def breathe(self) -> None:
        """Call it in slow work: a timer cannot interrupt its own callback, and some have none."""
        if self.interject:
            try:
                self.interject()
            except RuntimeError:  # the stack has no room even to find out that it has none
                pass


hold = Hold()
"""There is one, as there is one processor to interrupt."""
