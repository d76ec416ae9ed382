"""Watches over a converter chip: which of its samples to believe, and when to reset it."""

from steelyard.portable import const, fast, inline, urgent
from steelyard.ticks import elapsed_us
from steelyard.weighing import state
from steelyard.weighing.rate import RateMeter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Chip

# What `Chip.read` returns in place of a sample.
NO_SAMPLE = const(0x1000000)
OUT_OF_STEP = const(0x1000001)

HIGHEST = const(0x7FFFFF)
LOWEST = const(-0x800000)
_ALL_ONES = const(-1)
_NEAR_COUNTS = const(1024)  # from this close, a reading of -1 is taken for the signal

_WAKE_US = const(1_500_000)  # a chip at 10/s needs 0.4 s
_RETRY_US = const(250_000)
_MIN_SILENCE_US = const(150_000)  # one period at 10/s, should the rate pin not be as declared
_SILENT_PERIODS = const(4)
_ALL_ONES_US = const(400_000)
_NEAR_ONES = const(256)
_MOST_SUSPECTS = const(4)


@inline
def ends_in_ones(counts: int) -> bool:
    """As when a chip lets go of its data line in the middle of a word."""
    return counts & 0x3FF == 0x3FF or (counts > 0 and not counts & counts + 1)


class Converter:
    _heard: int
    _looked: int
    _patience_us: int
    _settling: int
    _doubtful: int
    _last: int
    _stride: int
    _suspects: int

    def __init__(self, chip: "Chip", rate_hz: int, now: int) -> None:
        self.chip = chip
        self.state = state.STARTING
        self.glitches = 0
        """Clipped samples, and those that end in ones, which were replaced by the one before."""
        self.news = False
        """Set when `state`, `lost` or the rate may have changed. The reader clears it."""
        self.lost = 0
        self.resets = 0
        chip.select_rate(rate_hz)
        self.rate = RateMeter(chip.rate_hz, chip.depth, now)
        self._last = NO_SAMPLE
        self._heard = now
        self._settling = 0
        self._doubtful = self._stride = self._suspects = 0
        self._slipped = False
        self._reset(now)

    def select_rate(self, rate_hz: int, now: int) -> None:
        chip = self.chip
        before = chip.rate_hz
        chip.select_rate(rate_hz)
        if chip.rate_hz != before:
            self.rate = RateMeter(chip.rate_hz, chip.depth, now)
            self._fail(state.STARTING)
            self._reset(now)

    @fast
    def read(self, now: int) -> int:
        """The next sample that can be believed, or NO_SAMPLE. `state` says if all is well."""
        counts = self.chip.read(now)
        if counts == NO_SAMPLE or self._awaiting_reset:
            lost = self.rate.drained(now)
            if lost:
                self.lost += max(0, lost)
                self.news = True
            if self._patience_us == _WAKE_US:
                self._allow_for_stall(now)
            if elapsed_us(now, self._heard) > self._patience_us:
                if not self._awaiting_reset:
                    self._fail(state.ABSENT)
                self._recover(now)
            return NO_SAMPLE
        self._heard = now
        if counts == OUT_OF_STEP:
            self._slip(now)
            return NO_SAMPLE
        self.rate.fresh += 1
        if self._settling:
            self._settling -= 1
            return NO_SAMPLE
        if counts == _ALL_ONES or not LOWEST < counts < HIGHEST:
            return self._doubt(counts)
        step = abs(counts - self._last)
        stride = self._stride
        if step - _NEAR_ONES > 4 * stride and ends_in_ones(counts) and self._is_suspect():
            return self._last
        self._stride = max(min(step, 2 * stride + 16), stride - (stride >> 3))
        self._suspects = 0
        if self.state or self._doubtful:
            self._trust()
        self._last = counts
        return counts

    @urgent
    def _allow_for_stall(self, now: int) -> None:
        """A driver gets on with a reset only while it is read, which a slow start holds up."""
        if elapsed_us(now, self._looked) > _RETRY_US:
            self._heard = now
        self._looked = now

    @urgent
    def _is_suspect(self) -> bool:
        """A load can rest on such a number too, so it is believed in the end."""
        most = max(_MOST_SUSPECTS, _ALL_ONES_US // self.rate.period_us)
        if self._last == NO_SAMPLE or self._suspects >= most:
            return False
        self._suspects += 1
        self.glitches += 1
        return True

    @urgent
    def _trust(self) -> None:
        if not self.state and self._last != _ALL_ONES:
            self.glitches += 1
        self.state = state.VALID
        self._doubtful = 0
        self._slipped = False
        self._patience_us = max(_MIN_SILENCE_US, _SILENT_PERIODS * self.rate.period_us)

    @urgent
    def _doubt(self, counts: int) -> int:
        """One such sample is a glitch, two a fault; but a real signal may linger at -1."""
        if counts == _ALL_ONES and abs(self._last) <= _NEAR_COUNTS:
            allowed = max(3, _ALL_ONES_US // self.rate.period_us)
            self._last = counts
        else:
            allowed = 1
        if self._doubtful < allowed:
            self._doubtful += 1
            return self._last
        if counts == _ALL_ONES:
            self._fail(state.STUCK)
            self._await_reset()
        else:
            self._fail(state.CLIPPED_HIGH if counts > 0 else state.CLIPPED_LOW)
        return NO_SAMPLE

    @urgent
    def _slip(self, now: int) -> None:
        """A reset cures a missed clock pulse. If it does not, DOUT is stuck low."""
        if self._slipped:
            self._fail(state.STUCK)
            self._await_reset()
        else:
            self._slipped = True
            self._fail(state.SLIPPED)
            self._recover(now)

    def _fail(self, fault: int) -> None:
        self.state = fault
        self.news = True
        self._last = NO_SAMPLE

    def _await_reset(self) -> None:
        self._awaiting_reset = True
        self._patience_us = _RETRY_US

    def _recover(self, now: int) -> None:
        self.resets += 1
        self._reset(now)

    def _reset(self, now: int) -> None:
        self._heard = self._looked = now
        self._patience_us = _WAKE_US
        self._awaiting_reset = False
        self._settling = self.chip.settle_samples
        self.rate.interrupt()
        self.chip.reset(now)
