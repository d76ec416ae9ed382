"""The optional filters that follow the main one, in the order in which they are applied."""

import math

from steelyard.portable import const, resident
from steelyard.weighing.averages import Steady
from steelyard.weighing.fixed import ONE, times

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from steelyard.settings.settings import Settings

    class Stage(Protocol):
        def configure(self, settings: Settings, signal_per_d: int) -> None: ...

        def set_period(self, period_us: int) -> None: ...

        def restart(self, signal: int) -> None: ...

        def sample(self, signal: int) -> int: ...


_WIDEST = const(1 << 28)


class _Lag:
    """Each sample moves the value a share of the way towards it, and by at least one."""

    def __init__(self) -> None:
        self.share = ONE
        self._value = 0

    @resident
    def restart(self, signal: int) -> None:
        self._value = signal

    @resident
    def sample(self, signal: int) -> int:
        gap = signal - self._value
        share = self.share
        self._value += times(gap, share) or (gap > 0) - (gap < 0)
        return self._value


class Share(_Lag):
    def configure(self, settings: "Settings", signal_per_d: int) -> None:
        self.share = settings["smoothing.share"] * ONE // 1000

    @resident
    def set_period(self, period_us: int) -> None:
        pass


class Cutoff:
    """Two equal lags, which together halve the power at the frequency. They cannot overshoot."""

    def __init__(self) -> None:
        self._first = _Lag()
        self._second = _Lag()

    def configure(self, settings: "Settings", signal_per_d: int) -> None:
        self._decihertz: int = settings["smoothing.cutoff_hz"]
        self._period_us = 0

    @resident
    def set_period(self, period_us: int) -> None:
        """Tuning takes floats, so it waits for a change of 1 %."""
        if abs(period_us - self._period_us) <= period_us >> 7:
            return
        self._period_us = period_us
        cycles = min(0.5, self._decihertz / 10 * period_us / 1_000_000)
        k = 2 * math.sin(math.pi * cycles) ** 2 / (math.sqrt(2) - 1)
        self._first.share = self._second.share = int((math.sqrt(k * k + 2 * k) - k) * ONE)

    @resident
    def restart(self, signal: int) -> None:
        self._first.restart(signal)
        self._second.restart(signal)

    @resident
    def sample(self, signal: int) -> int:
        return self._second.sample(self._first.sample(signal))


class AntiPeak:
    """Hides a knock on a resting load. What lasts, or is very large, is a load and gets through."""

    def configure(self, settings: "Settings", signal_per_d: int) -> None:
        self._lock, band, unlock = (
            min(_WIDEST, int(settings[f"antipeak.{name}_d"]) * signal_per_d)
            for name in ("lock", "band", "unlock")
        )
        self._band = max(band, self._lock)
        self._unlock = unlock or _WIDEST
        self._lock_us: int = settings["antipeak.lock_ms"] * 1000
        self._peak_us: int = settings["antipeak.peak_ms"] * 1000

    @resident
    def set_period(self, period_us: int) -> None:
        self._period_us = period_us

    @resident
    def restart(self, signal: int) -> None:
        self._rest = self._shown = signal
        self._rested_us = self._hidden_us = 0

    @resident
    def sample(self, signal: int) -> int:
        away = abs(signal - self._rest)
        if self._rested_us <= self._lock_us:
            self._rested_us += self._period_us
            if away > self._lock:
                self.restart(signal)
        elif away <= self._band:
            self._hidden_us = 0
        elif away <= self._unlock and self._hidden_us < self._peak_us:
            self._hidden_us += self._period_us
            return self._shown
        else:
            self.restart(signal)
        self._shown = signal
        return signal


# Each is on while its setting is not 0.
_STAGES = (
    ("antipeak.peak_ms", AntiPeak),
    ("smoothing.cutoff_hz", Cutoff),
    ("smoothing.share", Share),
    ("filter.steady_d", Steady),
)


def chain(settings: "Settings", signal_per_d: int, before: "list[Stage]") -> "list[Stage]":
    """The stages that are on. Those of `before` keep their memory; new ones need a `restart`."""
    stages: list[Stage] = []
    for key, kind in _STAGES:
        if settings[key]:
            kept = [stage for stage in before if isinstance(stage, kind)]
            stages.append(kept[0] if kept else kind())
            stages[-1].configure(settings, signal_per_d)
    return stages
