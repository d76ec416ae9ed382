"""From the cell's signal and the belt's travel to load, rate and the mass that went by."""

import math

from steelyard.applications.belt import units
from steelyard.applications.belt.speed import FULL_SPEED, pulse_nm, pulses_in
from steelyard.applications.belt.wide import LARGEST, Wide
from steelyard.portable import const, resident
from steelyard.settings.units import division_mass, rounded
from steelyard.weighing.curve import FINE, PVV_PER_MVV, Curve
from steelyard.weighing.fixed import ONE, Slope, times

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.belt.speed import Speed
    from steelyard.settings.units import Values
    from steelyard.weighing.scale import Scale

# The figures, as in units.FIGURES.
RATE = const(0)
LOAD = const(1)
SPEED = const(2)

TICK_MS = const(100)

_SIGNAL_PER_D = const(96)  # of the curve here: a fifth of a count is still a step of load
_LIMIT = const(1 << 27)  # of a signal, and of a load
_MOST_SAMPLES = const(127)
_SLOW_US = const(70_000)


class Damper:
    """A first-order lag that carries its remainder, so that it reaches its input exactly."""

    def __init__(self, seconds: int, value: int) -> None:
        self.value = value
        self._ticks = 1 + seconds * 1000 // TICK_MS
        self._rest = 0

    @resident
    def follow(self, value: int) -> int:
        gap = value - self.value + self._rest
        self.value += gap // self._ticks
        self._rest = gap % self._ticks
        return self.value


class Meter:
    """Figures are in steps of its own, which `steps` and `to_unit` give the size of.

    It reads the signal from before the scale's smoothing, zero and tare, since a filter that lets
    go on a change does not keep the mean.
    """

    def __init__(self, scale: "Scale", speed: "Speed") -> None:
        self.valid = False
        """Whether rate and load mean anything."""
        self.whole = False
        """Whether they did throughout the last tick. If not, it has no mass."""
        self.signal = 0
        """The mean over the last tick."""
        self.zero = 0
        """The signal of the empty belt, as calibrated."""
        self.tracked = 0
        """What zero tracking has added to that."""
        self.figures = [0, 0, 0]
        self.damped = [0, 0, 0]
        self.counted_load = 0
        """The load; 0 while the rate is in the dead band."""
        self.travel = 0
        """The pulses that go with it."""
        self.mass = Wide()
        """The nanograms of the last tick."""
        self._scale = scale
        self._speed = speed
        self._sum = self._samples = self._seen = 0
        self._spoiled = True
        self._weighing = False
        self._holding = self._clip_in = self._last_pulses = 0

    def configure(self, settings: "Values", calibration: int, recalibrated: bool) -> None:
        scale = self._scale
        per_mvv = scale.converter.chip.counts_per_mvv
        division = division_mass(settings) * _SIGNAL_PER_D // max(1, scale.curve.signal_per_d) + 1
        finer = {"scale.unit": "g", "scale.decimals": 9, "scale.division": division}
        self._curve = Curve(units.Overlay(settings, finer), per_mvv)
        self.signal_per_mvv = per_mvv * 16
        self.calibration = f"belt_cal{calibration}."
        pvv = settings[self.calibration + "zero_mvv"]
        zero = self._curve.zero_signal
        if pvv is not None:
            zero = rounded(pvv * self.signal_per_mvv, PVV_PER_MVV)
        if zero != self.zero:
            self.tracked = 0
        self.zero = zero

        # The cell feels only the part of the weight that is square to the belt.
        cosine = round(math.cos(math.radians(settings["belt.angle_deg"] / 1000)) * 10**7)
        self.span: int = settings[self.calibration + "span"]
        mg_m, per = division * self.span, FINE * settings["belt.idler_m"] * cosine
        top = settings["belt.speed_m_s"]
        rate = mg_m * top * (ONE // FULL_SPEED) * 3600, per * 10**9
        self.steps = (rate, (mg_m, per), (top, FULL_SPEED))
        """For each figure, one step in those of `units`, as numerator and denominator."""
        to_unit, fulls = [], []
        for name, (n, d) in zip(units.FIGURES, self.steps):
            size, full = units.size(settings, name), units.full(settings, name)
            to_unit.append(Wide(n * size[1], d * size[0]))
            fulls.append((full[0] * d, full[1] * n))
        self.to_unit, self._full = to_unit, fulls
        self._per_pulse = Wide(mg_m * pulse_nm(settings), per * 1000)
        self._dead_band = self.percent(RATE, settings["belt.dead_band_percent"], 1000)
        seconds = [settings[f"belt.{name}_damping_s"] for name in units.FIGURES]
        self._dampers = [Damper(*each) for each in zip(seconds, self.damped)]
        if recalibrated:
            self._settled = False
        self._clip_pulses = pulses_in(settings, settings["belt_clip.length_m"])
        auto = settings["belt_clip.mode"] == "auto"
        self._clip_period = pulses_in(settings, settings["belt.length_m"]) if auto else 0
        self._lines = self._linearisation(settings) if settings["belt.linearise"] else []
        self._work_out()

    def percent(self, figure: int, share: int, per: int = 1) -> int:
        """`share / per` percent of the figure's full value, as far as a figure can go."""
        n, d = self._full[figure]
        return min(2 * LARGEST, rounded(n * share, d * per * 100))

    def to_share(self, figure: int, whole: int) -> Wide:
        """What makes `whole` of the figure's full value."""
        n, d = self._full[figure]
        return Wide(d * whole, n)

    def load_between(self, signal: int, zero: int) -> int:
        """Without linearisation."""
        return max(-_LIMIT, min(_LIMIT, self._curve.fine(signal) - self._curve.fine(zero)))

    @resident
    def watch(self) -> None:
        """Called on every turn. A sample that equals the last one is not told from it."""
        scale = self._scale
        if not scale.reading.valid:
            self._spoiled = True
            self.valid = self._weighing = self._settled = False
        elif not self._weighing:
            self._weighing = True
            self.signal = self._seen = scale.filter.unsmoothed
            self._sum = self._samples = 0
            self._work_out()
        elif scale.filter.unsmoothed != self._seen:
            self._seen = scale.filter.unsmoothed
            if self._samples < _MOST_SAMPLES:
                self._sum += self._seen >> 4
                self._samples += 1

    @resident
    def clip(self) -> None:
        """A splice is about to cross the scale."""
        self._holding = self._clip_pulses
        self._clip_in = self._clip_period

    @resident
    def tick(self) -> None:
        speed = self._speed
        self._take_mean(speed.pulses)
        self._work_out()
        self.whole = self._settled = self.valid and not self._spoiled
        self._spoiled = False
        self.mass.product(self._per_pulse, self.counted_load if self.whole else 0)
        # The glitch gate holds a sample back. At 10 a second, that is a whole tick of travel.
        late = self._scale.converter.rate.period_us > _SLOW_US
        self.travel = self._last_pulses if late else speed.pulses
        self.mass.product(self.mass, self.travel)
        self._last_pulses = speed.pulses

    def _work_out(self) -> None:
        speed = self._speed
        self.valid = self._weighing and not speed.faulty
        load = self._corrected(self.load_between(self.signal, self.zero + self.tracked))
        load = load if self.valid else 0
        rate = times(load, speed.speed)
        idle = abs(rate) < self._dead_band
        self.counted_load = 0 if idle else load
        figures = self.figures
        figures[RATE] = 0 if idle else rate
        figures[LOAD] = load
        figures[SPEED] = speed.speed
        for i in range(3):
            if not self._settled:
                self._dampers[i].value = figures[i]
            self.damped[i] = self._dampers[i].follow(figures[i])

    def _take_mean(self, pulses: int) -> None:
        if self._holding > 0 and self.valid:
            pass  # the load from before the clip stands
        elif self._samples:
            count = self._samples
            self.signal = (self._sum // count << 4) + (
                (self._sum % count << 4) + count // 2
            ) // count
        else:
            self.signal = self._seen
        self._sum = self._samples = 0
        self._holding = max(0, self._holding - pulses)
        if self._clip_in > 0:
            self._clip_in -= pulses
            if self._clip_in <= pulses:  # it comes within the next tick
                self._holding = self._clip_pulses + max(0, self._clip_in)
                self._clip_in += self._clip_period

    def _linearisation(self, settings: "Values") -> "list[Slope]":
        """From load to factor, highest first. It is level beyond the outer points."""
        n, d = self.steps[LOAD]
        factors = {}
        for point in range(1, 6):
            load = min(_LIMIT - 1, rounded(settings[f"belt_point{point}.load_kg_m"] * d, n))
            factor = settings[f"belt_point{point}.factor"]
            if load and factor:
                factors[load] = rounded(factor * (ONE >> 4), 10**6)
        points = sorted(factors.items(), reverse=True)
        if points:
            points = [(_LIMIT, points[0][1])] + points + [(0, points[-1][1])]
        return [Slope(x0, y0, x1, y1) for (x0, y0), (x1, y1) in zip(points[1:], points)]

    def _corrected(self, load: int) -> int:
        for line in self._lines:
            if abs(load) >= line.start:
                return times(load, line.at(abs(load)) << 4)
        return load
