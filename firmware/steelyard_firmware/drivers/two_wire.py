"""What the HX711 and the ADS1232 have in common.

DOUT falls when a sample is ready. Each of 24 clock pulses puts out one bit, the sign first, and a
25th sends DOUT high. If it is low after that, the chip has lost count or the wire is shorted.
"""

from steelyard.portable import const, fast, urgent
from steelyard.ticks import elapsed_us
from steelyard.weighing.converter import NO_SAMPLE, OUT_OF_STEP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from steelyard_firmware.wiring import Output as Output

    class Shifter(Protocol):
        """Gives the 25 pulses. It is stopped, with the clock low, until `start`."""

        depth: int

        def take(self) -> int:
            """DOUT after each pulse, the last in bit 0; or -1 if there is no sample."""

        def stop(self, clock_level: int) -> None:
            """Give no more pulses, and hold the clock at a level."""

        def start(self) -> None:
            """Bring the clock low, forget unread samples, and wait for the next."""


_SLOW_HZ = const(10)
_FAST_HZ = const(80)
_STEP_US = const(100)  # the HX711 needs over 60 us to power down, the ADS1232 26 us
_UNTIMED = const(-1)


class TwoWireChip:
    counts_per_mvv = 2_147_484  # at a gain of 128, 2**23 counts are 1/256 of the excitation
    settle_samples = 4

    def __init__(
        self,
        shifter: "Shifter",
        reset_steps: "tuple[Callable[[], object], ...]",
        rate_pin: "Output | None",
        fixed_rate_hz: "int | None",
    ) -> None:
        """A reset calls `reset_steps` in order, at least 100 us apart, then starts the shifter."""
        self.depth = shifter.depth
        self.rate_hz = fixed_rate_hz or _SLOW_HZ
        self._rate_pin = rate_pin
        self._shifter = shifter
        self._steps = reset_steps + (shifter.start,)
        self._next_step = len(self._steps)
        self._stepped_at = 0
        self._held_since = _UNTIMED
        self._running = False

    @fast
    def read(self, now: int) -> int:
        if not self._running:
            self._continue_reset(now)
            return NO_SAMPLE
        word = self._shifter.take()
        if word < 0:
            return NO_SAMPLE
        if not word & 1:
            self._running = False  # more pulses would change the gain, or start a calibration
            return OUT_OF_STEP
        return (word >> 1) - (word & 0x1000000)

    def reset(self, now: int) -> None:
        self._next_step = 0
        self._step(now)

    def select_rate(self, rate_hz: int) -> None:
        if self._rate_pin is not None:
            fast = 2 * rate_hz > _SLOW_HZ + _FAST_HZ
            self._rate_pin(fast)
            self.rate_hz = _FAST_HZ if fast else _SLOW_HZ

    @urgent
    def _continue_reset(self, now: int) -> None:
        # `now` is read at the start of a turn, perhaps long before the step was taken. Only the
        # time of a later turn is sure to come after the step, so the wait is counted from that.
        if self._next_step == len(self._steps) or now == self._stepped_at:
            return
        if self._held_since == _UNTIMED:
            self._held_since = now
        elif not 0 <= elapsed_us(now, self._held_since) < _STEP_US:
            self._step(now)

    def _step(self, now: int) -> None:
        self._steps[self._next_step]()
        self._next_step += 1
        self._stepped_at = now
        self._held_since = _UNTIMED
        self._running = self._next_step == len(self._steps)
