"""Zero and span tests, and zero tracking. Each takes a mean over whole revolutions of the belt.

A test goes LOADING, MEASURING, UNLOADING and back to IDLE, where its result waits to be confirmed.
"""

from steelyard import refusal
from steelyard.applications.belt import terminals
from steelyard.applications.belt.meter import LOAD
from steelyard.applications.belt.speed import pulses_in_test
from steelyard.applications.belt.wide import Wide
from steelyard.portable import const, resident
from steelyard.refusal import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.belt.meter import Meter
    from steelyard.settings.settings import Settings

IDLE = const(0)
LOADING = const(1)
MEASURING = const(2)
UNLOADING = const(3)

ZERO = refusal.ZERO
SPANS = ("weights", "chain", "r-cal")

_LIFT_MS = const(10_000)
_RELAY_MS = const(500)
_STOPPED_MS = const(10_000)


class Mean:
    """Of the signal, over the length of a test. Each pulse of travel counts alike."""

    def __init__(self, pulses: int) -> None:
        self.pulses = self.left = pulses
        self._share = Wide(1, pulses)
        self._sum = Wide()
        self._part = Wide()

    @resident
    def restart(self) -> None:
        self.left = self.pulses
        self._sum.clear()

    @resident
    def add(self, signal: int, pulses: int) -> bool:
        """True once the length is complete."""
        pulses = min(pulses, self.left)
        self.left -= pulses
        self._part.product(self._share, pulses)
        self._part.product(self._part, signal)
        self._sum.add(self._part, 1)
        return not self.left

    def signal(self) -> int:
        return self._sum.whole()


class Calibration:
    def __init__(self, settings: "Settings", meter: "Meter") -> None:
        self.phase = IDLE
        self.method = ""
        """ZERO or one of SPANS: of the present or last test."""
        self.result: dict[str, int] = {}
        """The settings that `confirm` would change."""
        self.error = 0
        """What the test found, in 0.001 %: of the full load for a zero, else of the test load."""
        self.moved = 0
        """How far a zero test would move the calibrated zero."""
        self.failure = ""
        self.signals = 0
        """The output functions that it has on."""
        self._settings = settings
        self._meter = meter
        self._ms = self._stopped_ms = self._wait_ms = self._expected = 0

    def configure(self, recalibrated: bool) -> None:
        settings, meter = self._settings, self._meter
        if recalibrated:
            if self.phase or self.result:
                self.abort("the calibration settings were changed")
            self.mean = Mean(pulses_in_test(settings))
        self._tracking = settings["belt_tracking.enabled"]
        self._range = meter.percent(LOAD, settings["belt_tracking.range_percent"], 1000)
        self.limit = meter.percent(LOAD, settings["belt_tracking.limit_percent"], 1000)

    def begin(self, method: str, wired_outputs: int) -> None:
        if self.phase:
            raise Refused(refusal.WRONG_MODE, "a test is running")
        from steelyard.applications.belt.results import expected

        self._expected = expected(self._settings, self._meter, method)
        lifted = method == "weights" and wired_outputs & terminals.WEIGHTS
        self._wait_ms = _LIFT_MS if lifted else _RELAY_MS if method == "r-cal" else 0
        self.method = method
        self.result = {}
        self.failure = ""
        self.signals = {"weights": terminals.WEIGHTS, "r-cal": terminals.R_CAL}.get(method, 0)
        self.mean.restart()
        self._enter(LOADING)

    def abort(self, why: str) -> None:
        self.result = {}
        self.failure = why
        if self.phase in (LOADING, MEASURING):
            self._enter(UNLOADING)

    def confirm(self) -> None:
        if self.phase or not self.result:
            raise Refused(refusal.WRONG_MODE, "no test has a result to confirm")
        self._settings.update(self.result, urgent=True)
        self.result = {}

    def percent(self) -> int:
        """How much has been measured."""
        return 100 - 100 * self.mean.left // self.mean.pulses

    def tick(self, pulses: int, ms: int, sound: bool) -> None:
        """Call while there is a `phase`."""
        self._ms = min(self._ms + ms, 1 << 29)
        self._stopped_ms = 0 if pulses else self._stopped_ms + ms
        if self.phase == UNLOADING:
            if self._ms >= self._wait_ms:
                self.mean.restart()
                self.phase = IDLE
        elif not (sound or (self.phase == LOADING and self._meter.valid)):
            self.abort("the weight or the speed failed")
        elif self.phase == LOADING:
            if not sound:  # it has come back, and the weights may have been lifted meanwhile
                self._enter(LOADING)
            elif self._ms >= self._wait_ms:
                self._enter(MEASURING)
        elif self._stopped_ms > _STOPPED_MS:
            self.abort("the belt is not running")
        elif self.mean.add(self._meter.signal, pulses):
            from steelyard.applications.belt.results import work_out

            work_out(self, self._meter, self._expected, self._ms)
            self._enter(UNLOADING)

    @resident
    def track(self, pulses: int, allowed: bool) -> bool:
        """Call while there is no `phase`. False if the zero is beyond its limit."""
        meter = self._meter
        mean = self.mean
        if not self._tracking:
            return True
        if not (allowed and meter.whole and abs(meter.figures[LOAD]) < self._range):
            mean.restart()
        elif mean.add(meter.signal, pulses):
            signal = mean.signal()
            mean.restart()
            if abs(meter.load_between(signal, meter.zero)) > self.limit:
                return False
            meter.tracked = signal - meter.zero
        return True

    def _enter(self, phase: int) -> None:
        self.phase = phase
        self._ms = self._stopped_ms = 0
        if phase == UNLOADING:
            self.signals = 0
