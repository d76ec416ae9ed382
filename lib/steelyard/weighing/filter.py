"""The chain from counts to signal: glitch gate, notch, smoothing, optional stages."""

from steelyard.hold import hold
from steelyard.portable import const, fast, seldom, urgent
from steelyard.weighing.adaptive import Adaptive
from steelyard.weighing.glitch import GlitchGate
from steelyard.weighing.motion import MOVING, UNJUDGED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from steelyard.settings.settings import Settings
    from steelyard.weighing import drift as drifts
    from steelyard.weighing.averages import LowPass
    from steelyard.weighing.notch import Notch
    from steelyard.weighing.scale import Scale
    from steelyard.weighing.stages import Stage

    class Rider(Protocol):
        """A mode that puts its own signal in place of the adaptive filter's, while `active`."""

        active: bool
        verdict: int
        results: int

        def configure(self, settings: Settings, signal_per_d: int) -> None: ...

        def set_period(self, period_us: int) -> None: ...

        def restart(self, signal: int) -> None: ...

        def sample(self, raw: int, smoothed: int) -> int: ...


NO_SIGNAL = const(0x10000000)


def _smoother_for(mode: str) -> "type[Adaptive | LowPass]":
    if mode != "low-pass":
        return Adaptive
    from steelyard.weighing.averages import LowPass

    return LowPass


def _rider_for(mode: str, scale: "Scale") -> "Rider | None":
    if mode == "predictive":
        from steelyard.weighing.predictive import Predictor

        return Predictor()
    if mode == "live-load":
        from steelyard.weighing.live_load import LiveLoad

        return LiveLoad(scale)
    return None


class Filter:
    _missing: int
    _signal: int
    _staged: int
    _drift: "drifts.Drift | None" = None

    def __init__(self, period_us: int) -> None:
        self._period_us = period_us
        self.gate = GlitchGate()
        self.notch: Notch | None = None
        self._signal = 0
        self.unsmoothed = 0
        """The signal after gate and notch: noisy, but with a constant delay."""
        self.residual = 0
        """What smoothing has left out of that."""
        self.verdict = UNJUDGED
        self.rider: Rider | None = None
        self._mode = ""
        self._per_d = 1
        self._hides_knocks = False
        self._smoother: Adaptive | LowPass = Adaptive()
        self._stages: list[Stage] = []
        self._level = 0
        self.restart()

    @seldom
    def configure(self, settings: "Settings", signal_per_d: int, scale: "Scale") -> None:
        """Stages that stay keep their memory, so changing one setting does not jolt the weight."""
        level = settings["filter.level"]
        mode = settings["filter.mode"]
        rider = self.rider if mode == self._mode else _rider_for(mode, scale)
        if rider:
            rider.configure(settings, signal_per_d)
        kind = _smoother_for(mode)
        smoother = self._smoother if isinstance(self._smoother, kind) else kind()
        centihertz = settings["filter.notch_hz"]
        notch = self.notch if centihertz else None
        if centihertz and not (notch and notch.centihertz == centihertz):
            from steelyard.weighing.notch import Notch

            notch = Notch(centihertz)
            notch.set_period(self._period_us)
        stages: list[Stage] = []
        if any(settings.changed(key) for key in ("filter.steady_d", "smoothing", "antipeak")):
            from steelyard.weighing.stages import chain

            stages = chain(settings, signal_per_d, self._stages)
        before = [self._smoother, self.notch, self.rider] + self._stages
        fresh = [each for each in [smoother, notch, rider] + stages if each and each not in before]
        drift = None
        if settings.changed("drift."):
            from steelyard.weighing.drift import Drift

            drift = self._drift or Drift(scale)
        hides_knocks = bool(stages and settings["antipeak.peak_ms"])
        with hold:
            for each in fresh:
                each.restart(self._signal)
            self._level = level
            self._smoother = smoother
            self.notch = notch
            self._stages = stages
            self.rider, self._mode, self.verdict = rider, mode, UNJUDGED
            self._per_d, self._hides_knocks = signal_per_d, hides_knocks
            if drift:
                drift.configure(settings)
            self._drift = drift
            self._staged = len(stages) + bool(rider) + bool(drift)
            self.set_period(self._period_us)

    @urgent
    def set_period(self, period_us: int) -> None:
        self._period_us = period_us
        self._smoother.configure(self._level, period_us, self._per_d)
        if self.rider:
            self.rider.set_period(period_us)
        if self.notch:
            self.notch.set_period(period_us)
        for stage in self._stages:
            stage.set_period(period_us)

    @urgent
    def restart(self) -> None:
        """Forget the signal, but not its noise."""
        self._missing = 3

    @fast
    def sample(self, counts: int) -> int:
        """The signal; NO_SIGNAL for the first two samples."""
        if self._missing:
            return self._start(counts << 4)
        signal = self.gate.sample(counts << 4)
        if self.notch:
            signal = self.notch.sample(signal)
        self.unsmoothed = signal
        smoothed = int(self._smoother.sample(signal))
        self.residual = signal - smoothed
        self._signal = smoothed
        return int(self._through_stages(counts << 4, smoothed)) if self._staged else smoothed

    @urgent
    def _through_stages(self, raw: int, signal: int) -> int:
        rider = self.rider
        self.verdict = UNJUDGED
        if rider:
            signal = rider.sample(raw, signal)
            self.verdict = rider.verdict
            if rider.active:
                self.residual = 0  # it answers for itself
        before = signal
        for stage in self._stages:
            signal = stage.sample(signal)
        if not self._hides_knocks:
            self.residual += before - signal
        return self._compensated(signal)

    @urgent
    def _compensated(self, signal: int) -> int:
        drift = self._drift
        if drift:
            signal = drift.sample(signal, self._period_us)
            if drift.waiting:
                self.verdict = MOVING
        return signal

    @urgent
    def _start(self, signal: int) -> int:
        self._missing -= 1
        if self._missing:
            self.gate.prime(signal)
            return NO_SIGNAL
        self._signal = self.unsmoothed = signal = self.gate.sample(signal)
        if self.notch:
            self.notch.restart(signal)
        self._smoother.restart(signal)
        self.residual, self.verdict = 0, UNJUDGED
        if self.rider:
            self.rider.restart(signal)
        for stage in self._stages:
            stage.restart(signal)
        return self._compensated(signal)
