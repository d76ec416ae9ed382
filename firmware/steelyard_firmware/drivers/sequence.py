"""What the chips with registers have in common: a choice of rates, and a set-up that takes time."""

from steelyard.portable import const
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

_UNTIMED = const(-1)


def nearest(rates: "Iterable[int]", rate_hz: int) -> int:
    """The slower of two that are equally near."""
    return min((abs(rate - rate_hz), rate) for rate in rates)[1]


class Sequence:
    """Runs a generator that yields microseconds to wait, one step a turn."""

    def __init__(self) -> None:
        self._steps: Iterator[int] | None = None
        self._wait_us = 0
        self._stepped_at = 0
        self._since = _UNTIMED

    def begin(self, steps: "Iterator[int]", now: int) -> None:
        self._steps = steps
        self._step(steps, now)

    def poll(self, now: int) -> None:
        # `now` may be from long before the last step was taken, so a wait counts from a later one.
        if self._steps is None or now == self._stepped_at:
            return
        if self._since == _UNTIMED:
            self._since = now
        elif not 0 <= elapsed_us(now, self._since) < self._wait_us:
            self._step(self._steps, now)

    def _step(self, steps: "Iterator[int]", now: int) -> None:
        self._stepped_at = now
        self._since = _UNTIMED
        try:
            self._wait_us = next(steps)
        except (StopIteration, OSError):  # a chip that does not answer stays silent until a reset
            self._steps = None
