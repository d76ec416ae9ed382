"""Load-out: feeds until a set weight has crossed the scale.

A batch goes WAITING, FAST, SLOW, SETTLING and back to IDLE. Its total counts throughout, also while
it is paused. After a power cut it is paused.
"""

from steelyard.applications.belt import terminals
from steelyard.applications.belt.ledger import BATCH
from steelyard.applications.belt.meter import LOAD
from steelyard.applications.belt.wide import Wide
from steelyard.portable import const, resident, seldom
from steelyard.refusal import WRONG_MODE, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.belt.ledger import Ledger
    from steelyard.applications.belt.meter import Meter
    from steelyard.settings.units import Values

IDLE = const(0)
WAITING = const(1)
FAST = const(2)
SLOW = const(3)
SETTLING = const(4)

_NEAR_TICKS = const(30)


class Batch:
    def __init__(self, ledger: "Ledger", meter: "Meter") -> None:
        self.phase = WAITING if ledger.batch_open else IDLE
        self.paused = bool(ledger.batch_open)
        self.missed = False
        """The last batch was outside its tolerance."""
        self._ledger = ledger
        self._meter = meter
        self._ms = 0
        self._whole = True
        self._coming = Wide()
        self._soon = Wide()
        self.size = Wide()
        """Of the present or last batch."""

    def configure(self, settings: "Values") -> None:
        self._next: int = settings["belt_batch.weight"]
        self._preset: int = settings["belt_batch.preset"]
        self._cut_off: str = settings["belt_batch.cut_off"]
        self._in_flight: int = settings["belt_batch.in_flight"]
        self._learn_step: int = settings["belt_batch.learn_step"]
        self._delay_ms: int = settings["belt_batch.delay_s"] * 1000
        self._settle_ms: int = settings["belt_batch.settle_s"] * 1000
        self._tolerance: int = settings["belt_batch.tolerance_percent"]
        n, d = self._meter.steps[LOAD]
        length = settings["belt_batch.feeder_m"] if self._cut_off == "length" else 0
        self._on_the_way = Wide(n * length, d)
        self._aim()

    def start(self) -> None:
        """Or resume. A new batch is in flash before its feed opens."""
        if self.phase:
            if self.paused:
                self._enter(WAITING)
                self.paused = False
            return
        if not self._next:
            raise Refused(WRONG_MODE, "set belt_batch.weight first")
        ledger = self._ledger
        before = ledger.totals[BATCH], ledger.batches, ledger.batch_set
        ledger.totals[BATCH], ledger.batches, ledger.batch_set = Wide(), before[1] + 1, self._next
        ledger.batch_open = 1
        try:
            ledger.save()
        except Refused:
            ledger.totals[BATCH], ledger.batches, ledger.batch_set = before
            ledger.batch_open = 0
            raise
        self._whole = True
        self._aim()
        self._enter(WAITING)

    @resident
    def pause(self) -> None:
        if self.phase == SETTLING:
            self._whole = False  # there is no feed left to pause, but the total may be short
        elif self.phase:
            self.paused = True

    def stop(self) -> None:
        """What is still on its way is counted, but nothing is learnt from it."""
        if self.phase not in (IDLE, SETTLING):
            self._enter(SETTLING)  # first, or an interjection could open a paused feed
            self.paused = self._whole = False

    @resident
    def signals(self) -> int:
        if self.paused or self.phase not in (FAST, SLOW):
            return 0
        return terminals.FEED | (terminals.FAST_FEED if self.phase == FAST else 0)

    @resident
    def tick(self, ms: int) -> bool:
        """Call while there is a `phase`. True when the batch is over."""
        if self.paused:
            return False
        if self.phase == SETTLING:
            self._ms += ms
            if self._ms >= self._settle_ms:
                self._finish()
            return not self.phase
        if self.phase == WAITING:
            self._ms += ms
            if self._ms < self._delay_ms:
                return False
            self.phase = FAST
        coming = self._coming
        coming.product(self._on_the_way, max(0, self._meter.damped[LOAD]))
        coming.add(self._ledger.totals[BATCH], 1)
        if not coming.below(self._end):
            self._enter(SETTLING)
        elif not coming.below(self._slow_from):
            self.phase = SLOW
        return False

    def near_cut_off(self) -> bool:
        """Whether, at the present rate, the feed slows or stops within three seconds."""
        if not self.signals():
            return False
        soon = self._soon
        soon.product(self._meter.mass, _NEAR_TICKS)
        soon.add(self._coming, 1)
        return not soon.below(self._end) or (self.phase == FAST and not soon.below(self._slow_from))

    def in_flight(self) -> int:
        if self._cut_off == "length":
            return 0
        return self._in_flight + (self._ledger.learnt if self._cut_off == "learn" else 0)

    def _enter(self, phase: int) -> None:
        self.phase = phase
        self._ms = 0

    @seldom
    def _aim(self) -> None:
        self.size.set(self._ledger.batch_set)
        self._end = Wide(self._ledger.batch_set - self.in_flight())
        self._slow_from = Wide(self._ledger.batch_set - self._preset)

    def _finish(self) -> None:
        ledger = self._ledger
        error = ledger.totals[BATCH].number() - ledger.batch_set
        allowed = ledger.batch_set * self._tolerance
        self.missed = self._whole and 0 < allowed < abs(error) * 100
        if self._whole and self._cut_off == "learn":
            step = max(-self._learn_step, min(self._learn_step, error))
            ledger.learnt = max(-self._in_flight, ledger.learnt + step)
        self.phase = IDLE
        ledger.batch_open = 0
        ledger.urgent = True
