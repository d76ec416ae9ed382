"""The chain from counts to signal: glitch gate, notch, smoothing, optional stages."""

from steelyard.hold import hold
from steelyard.portable import const, fast, seldom, urgent
from steelyard.weighing.adaptive import Adaptive
from steelyard.weighing.glitch import GlitchGate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Settings
    from steelyard.weighing.averages import LowPass
    from steelyard.weighing.notch import Notch
    from steelyard.weighing.stages import Stage

NO_SIGNAL = const(0x10000000)


def _smoother_for(mode: str) -> "type[Adaptive | LowPass]":
    if mode == "adaptive":
        return Adaptive
    from steelyard.weighing.averages import LowPass

    return LowPass


class Filter:
    _missing: int
    _signal: int
    _staged: int

    def __init__(self, period_us: int) -> None:
        self._period_us = period_us
        self.gate = GlitchGate()
        self.notch: Notch | None = None
        self._signal = 0
        self.unsmoothed = 0
        """The signal after gate and notch: noisy, but with a constant delay."""
        self._smoother: Adaptive | LowPass = Adaptive()
        self._stages: list[Stage] = []
        self._level = 0
        self.restart()

    @seldom
    def configure(self, settings: "Settings", signal_per_d: int) -> None:
        """Stages that stay keep their memory, so changing one setting does not jolt the weight."""
        level = settings["filter.level"]
        kind = _smoother_for(settings["filter.mode"])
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
        before = [self._smoother, self.notch] + self._stages
        fresh = [each for each in [smoother, notch] + stages if each and each not in before]
        with hold:
            for each in fresh:
                each.restart(self._signal)
            self._level = level
            self._smoother = smoother
            self.notch = notch
            self._stages = stages
            self._staged = len(stages)
            self.set_period(self._period_us)

    @urgent
    def set_period(self, period_us: int) -> None:
        self._period_us = period_us
        self._smoother.configure(self._level, period_us)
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
        signal = self._smoother.sample(signal)
        if self._staged:
            signal = self._through_stages(signal)
        self._signal = signal
        return self._signal

    @urgent
    def _through_stages(self, signal: int) -> int:
        for stage in self._stages:
            signal = stage.sample(signal)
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
        for stage in self._stages:
            stage.restart(signal)
        return signal
