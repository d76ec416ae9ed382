"""Removes one frequency by averaging over exactly one period of it."""

import math
from array import array

from steelyard.portable import const, resident

_MAX_SAMPLES = const(512)
_MAX_PERIOD_S = const(2)


class Notch:
    """A mean of `inner` whole samples and a part of one more at each end.

    The part is chosen so that the response is zero at the frequency, or at its alias if it is
    above half the sample rate. Unlike a resonant notch, this does not ring after a load change.
    It rests (`active` is false) when one period is over 2 s or 512 samples, and then passes all.
    """

    def __init__(self, centihertz: int) -> None:
        self.centihertz = centihertz
        self.active = False
        self._ring = array("i", [0, 0, 0])
        self._period_us = 0
        self._inner = 1
        self._part = 0  # in 1/1024
        self.restart(0)

    @resident
    def set_period(self, period_us: int) -> None:
        """Tune to the sample rate. That takes floats, so it waits for a change of 0.1 %."""
        if abs(period_us - self._period_us) <= period_us >> 10:
            return
        self._period_us = period_us
        turn = self.centihertz * period_us % 100_000_000
        cycles = min(turn, 100_000_000 - turn) / 100_000_000  # in one sample, after aliasing
        self.active = cycles * min(_MAX_SAMPLES, _MAX_PERIOD_S * 1_000_000 / period_us) >= 1
        if not self.active:
            return
        half = math.pi * cycles
        inner = max(1, int(1 / cycles) - 1)
        part = -math.sin(inner * half) / (2 * math.sin(half) * math.cos((inner + 1) * half))
        self._part = round(part * 1024)
        if inner != self._inner:
            self._inner = inner
            self._ring = array("i", [0] * (inner + 2))
            self.restart(self._mean)

    def restart(self, signal: int) -> None:
        for i in range(len(self._ring)):
            self._ring[i] = signal
        self._next = 0
        self._mean = signal  # of the inner samples; their sum would not fit
        self._rest = 0

    @resident
    def sample(self, signal: int) -> int:
        if not self.active:
            self._mean = signal
            return signal
        ring = self._ring
        inner = self._inner
        at = self._next
        entering = ring[at - 1]
        ring[at] = signal
        self._next = at = at + 1 if at <= inner else 0
        oldest = ring[at]
        rest = self._rest + entering - oldest
        step = rest // inner
        self._rest = rest - step * inner
        self._mean = mean = self._mean + step
        ends = (signal - mean) + (oldest - mean)
        total = inner * 1024 + 2 * self._part
        whole = ends // total
        return mean + whole * self._part + (ends - whole * total) * self._part // total
