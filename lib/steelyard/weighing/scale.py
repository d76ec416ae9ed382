"""The scale: each sample becomes a reading, and each command exists once."""

from steelyard import refusal
from steelyard.hold import hold
from steelyard.portable import const, fast, resident, urgent
from steelyard.refusal import Outcome, Refused
from steelyard.settings.schema import BASIC, CALIBRATION, group
from steelyard.settings.settings import affects_weight
from steelyard.weighing import state
from steelyard.weighing.commands import Commands
from steelyard.weighing.converter import NO_SAMPLE, Converter
from steelyard.weighing.curve import FINE, Curve, divisions, weighable
from steelyard.weighing.filter import NO_SIGNAL, Filter
from steelyard.weighing.flow import Flow
from steelyard.weighing.lag import Lag
from steelyard.weighing.motion import MOVING, UNKNOWN, Motion
from steelyard.weighing.reading import Reading
from steelyard.weighing.tare import Tare
from steelyard.weighing.zero import Zero

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Chip
    from steelyard.hold import Swap
    from steelyard.settings.settings import Changes, Settings, Snapshot
    from steelyard.weighing.cell_sum import CellSum
    from steelyard.weighing.ranges import Ranges
    from steelyard.weighing.second_unit import SecondUnit

MAX_SHOWN = const(999_999)
_MAX_DIGITS = const(9_999_999)
_NOMINAL_D_PER_MVV = const(5000)  # stands in for the division until there is a calibration
_STALE = const(-1)  # in place of flags, so that the next ones count as changed
_SHOWN = ("scale.unit", "scale.decimals", "flow.per", "calibration.theoretical")

# Changing only these rescales every weight, so the zero that was set still holds.
_KEEP_ZERO = (
    " unit decimals division coefficient gravity_calibrated gravity_used"
    " range1_capacity range2_division range2_latches "
)


class Scale:
    unit: str
    decimals: int
    division: int
    capacity: int
    flow_per: str
    theoretical: bool
    bipolar: bool
    temperature: "int | None" = None
    """In hundredths of a degree Celsius, while a sensor gives it."""
    awaits_temperature = False
    """There is a sensor, which has neither answered yet nor been found missing."""
    _ranges: "Ranges"
    _signal_per_d: int
    _behind: int  # `_latest` is newer than `reading`
    _now: int
    _period_us: int
    _lost: int
    _fine: int  # from the calibrated zero
    _span: int
    _flags: int
    _tare_fine: int
    _division: int
    _most_divisions: int
    _limit: int
    _stable_band: int
    _signal_band: int
    _minds_tare: int
    _ranged: int

    def __init__(
        self, settings: "Settings", chip: "Chip", now: int, cells: "CellSum | None" = None
    ) -> None:
        self.reading = Reading()
        self.converter = cells or Converter(chip, settings["converter.rate_hz"], now)
        self.filter = Filter(self.converter.rate.period_us)
        self.curve = Curve(settings, chip.counts_per_mvv)
        self.zeroing = Zero()
        self.taring = Tare(settings, self.zeroing)
        self.waiting = ""
        """The command that is waiting for a stable weight, if any."""
        self.outcome = Outcome()
        """Of the last zero or tare, whether it was decided at once or after waiting."""
        self.calibration_outcome = Outcome()
        self.unkept = False
        """The tare or the zero has been set, and `keep` is yet to be called."""
        self._settings = settings
        self._latest = Reading()
        self._set_aside = (Reading(), Reading())
        self._behind = False
        self._motion = Motion()
        self._lag = Lag()
        self._window_ms = 0
        self._flow = Flow(self.reading)
        self._commands = Commands(self)
        self._second_unit: SecondUnit | None = None
        self._period_us = self.converter.rate.period_us
        self._lost = self._fine = 0
        self._now = now
        self._span = UNKNOWN
        self._configuration(settings, self.curve)()
        self._configure_filter()
        self.power_on()
        settings.prepare_with(self._prepare)
        settings.watch(self._settings_changed)

    def power_on(self) -> None:
        """Forget zero, tare and peak, but for what is kept through a power cut."""
        kept = self.taring.kept()
        zeroes = not kept and self._settings["zero.power_on_percent"] and self.curve.usable
        fine, flags, offset, origin = kept or (0, 0, 0, 0)
        with hold:
            self.refresh()
            self.waiting = ""
            self.reading.peak = 0
            self.zeroing.origin = origin
            self.zeroing.place(offset)
            if zeroes:
                self._commands.begin_power_on_zero()
            self.set_tare(fine, bool(flags & 1), bool(flags & 2))
            self.unkept = False

    @resident
    def set_aside(self, level: int) -> None:
        """An interjection begins. What it interrupts may have looked at half of the reading."""
        self._set_aside[level].copy(self.reading)
        self.refresh()

    @resident
    def put_back(self, level: int) -> None:
        """It ends, and the reading is as it was until the next `refresh`."""
        if not self._behind:
            self._latest.copy(self.reading)
            self._behind = True
        self.reading.copy(self._set_aside[level])

    @fast
    def refresh(self) -> None:
        """Bring the reading up to what interjections have weighed. Call it before changing that."""
        if self._behind:
            hold.depth += 1
            self.reading.copy(self._latest)
            self._behind = False
            hold.depth -= 1

    def second_unit(self) -> "SecondUnit":
        if not self._second_unit:
            from steelyard.weighing.second_unit import SecondUnit

            self._second_unit = SecondUnit(self._settings)
        return self._second_unit

    @property
    def glitches(self) -> int:
        return self.converter.glitches + self.filter.gate.glitches

    @fast
    def poll(self, now: int) -> bool:
        """Weigh the converter's next sample. False if it had none."""
        if self._behind:
            self.refresh()
        converter = self.converter
        counts = converter.read(now)
        if counts == NO_SAMPLE:
            self._now = now
            if converter.news:
                self._follow_converter()
            return False
        signal = self.filter.sample(counts)
        if signal != NO_SIGNAL:
            self._weigh(signal, self._period_us)
        return True

    @fast
    def _weigh(self, signal: int, period_us: int) -> None:
        """With no period, this only works the same sample out again."""
        reading = self.reading
        reading.signal = signal
        if period_us:
            chain = self.filter
            self._span = max(
                self._motion.sample(signal, period_us), self._lag.sample(chain.residual)
            )
            if chain.verdict:
                self._span = UNKNOWN if chain.verdict == MOVING else 0
        if not (reading.valid or self._validate()):
            return
        fine = self.curve.fine(signal)
        self._fine = weighable(fine)
        stable = self._span <= self._stable_band
        if period_us:
            self._flow.sample(self.filter.unsmoothed)
        gross_fine = int(self.zeroing.track(self._fine, stable, period_us))
        net_fine = gross_fine - self._tare_fine
        most = self._most_divisions

        # Gross is built from the two rounded figures, so that the three always add up.
        reading.net = net = max(-most, min(most, divisions(net_fine))) * self._division
        reading.gross = gross = net + divisions(self._tare_fine) * self._division
        if self._ranged:
            self._ranges.round(net_fine, self._tare_fine)
            net = reading.net
            gross = reading.gross
        if reading.net_mode:
            reading.weight = net
            gross_fine = net_fine
        else:
            reading.weight = gross
        flags = (
            int(stable)
            | int(self._span <= self._signal_band) << 1
            | int(abs(gross_fine) <= FINE >> 2) << 2
            | int(gross > self._limit) << 3
            | int(gross < -self._limit or net < -MAX_SHOWN) << 4
        )
        if flags != self._flags:
            self._flags = flags
            reading.set_flags(flags)
        if period_us and self.waiting:
            self._commands.wait(period_us)
            gross = reading.gross
        if gross > reading.peak:
            reading.peak = gross
        if period_us and self._minds_tare and stable and not hold.interjecting:
            self._commands.mind_tare()

    @urgent
    def _validate(self) -> bool:
        """There is a signal. False if the calibration can make no weight of it."""
        reading = self.reading
        self._flags = _STALE
        if self.curve.usable:
            reading.state = state.VALID
            reading.valid = True
        else:
            reading.invalidate(state.TOO_FINE if self.curve.calibrated else state.UNCALIBRATED)
            reading.signal_stable = self._span <= self._signal_band
        return self.curve.usable

    @urgent
    def fail(self, fault: int) -> None:
        """There is no weight. What comes after this starts afresh. The weighing must be held."""
        self.refresh()
        self.reading.invalidate(fault)
        self.reading.signal_stable = False
        self.filter.restart()
        self._motion.restart()
        self._lag.restart()
        self._span = UNKNOWN
        self._flow.restart()
        self.zeroing.interrupt()
        if self.waiting and fault not in (state.STARTING, state.SLIPPED):
            self._commands.finish()

    def zero(self, at_once: bool = False, in_net: bool = False) -> None:
        """Make the present load the zero. Like `tare`, it may wait: see `motion.wait_ms`.

        Some makers do it `at_once`, without a stable weight, or allow it `in_net` mode.
        """
        self._commands.begin(refusal.ZERO, at_once, in_net)

    def tare(self, at_once: bool = False, in_net: bool = False) -> None:
        """Take the load, or the preset tare if there is one, and show net weight."""
        self._commands.begin(refusal.TARE, at_once, in_net)

    def key_in_tare(self, digits: int) -> None:
        self._commands.key_in_tare(digits)

    @urgent
    def clear_tare(self) -> None:
        with hold:
            if self.waiting == refusal.TARE:
                self.waiting = ""
            self.outcome.report(refusal.TARE, 0)
            self.set_tare(0, False)
        self.keep()

    @urgent
    def show_net(self, net: bool) -> None:
        """Switch between net and gross. The tare stays."""
        with hold:
            self.set_tare(self.taring.fine, net, self.taring.keyed_in)
        self.keep()

    @urgent
    def set_tare(self, fine: int, net_mode: bool, keyed_in: bool = False) -> None:
        """With no questions asked."""
        taring = self.taring
        reading = self.reading
        with hold:
            self.refresh()
            self._tare_fine = taring.fine = fine
            reading.net_mode = taring.net_mode = net_mode
            taring.keyed_in = keyed_in
            reading.tare = divisions(fine) * self._division
            self.unkept = True
            if reading.state in state.HAS_SIGNAL and reading.state != state.ZEROING:
                reading.valid = False  # so that the curve is looked at again
                self._weigh(reading.signal, 0)
        self.keep()

    @urgent
    def keep(self) -> None:
        """Store tare and zero, unless outputs would wait for that; the loop then calls again.

        Zero tracking never stores: flash would wear.
        """
        if self.unkept and not (hold.depth or hold.interjecting):
            self.unkept = False
            self.taring.keep()

    @urgent
    def gross_fine(self) -> int:
        return self._fine - self.zeroing.offset

    def net_fine_of(self, signal: int) -> int:
        fine = self.curve.fine(signal)
        return weighable(fine) - self.zeroing.offset - self._tare_fine

    @urgent
    def reset_peak(self) -> None:
        with hold:
            self.refresh()
            self.reading.peak = self.reading.gross

    def start_afresh(self) -> None:
        """Drop zero, tare and peak, as after a new calibration."""
        with hold:
            self.zeroing.clear()
            self.clear_tare()
            self.reset_peak()
        self.keep()

    def signal_fault(self) -> int:
        """The reason to refuse a command with, or 0 if the converter is working and in range."""
        present = self.reading.state
        if present == state.CLIPPED_HIGH:
            return refusal.CLIPPED_HIGH
        if present == state.CLIPPED_LOW:
            return refusal.CLIPPED_LOW
        return 0 if present in state.HAS_SIGNAL else refusal.CONVERTER_FAULT

    def require_signal(self) -> None:
        reason = self.signal_fault()
        if reason:
            raise Refused(reason)

    def require_weight(self) -> None:
        self.require_signal()
        if not self.reading.valid:
            raise Refused(refusal.NO_WEIGHT)

    @urgent
    def _follow_converter(self) -> None:
        converter = self.converter
        converter.news = False
        if converter.state and converter.state != self.reading.state:
            self.fail(converter.state)
        if converter.lost != self._lost:
            self._lost = converter.lost
            self._flow.skip()
        if converter.rate.period_us != self._period_us:
            self._period_us = converter.rate.period_us
            self.filter.set_period(self._period_us)
            self._flow.set_period(self._period_us)
            self._configure_lag()

    @urgent
    def _configure_lag(self) -> None:
        self._lag.configure(self._window_ms * 1000, self._period_us, self._stable_band)

    def _configuration(self, settings: "Snapshot", curve: Curve) -> "Swap":
        """All that turns a signal into a reading."""
        shown = [settings[key] for key in _SHOWN]
        division = top_division = settings["scale.division"]
        capacity = settings["scale.capacity"]
        bipolar = settings["converter.input_range"].startswith("-")
        ranges = None
        if settings.changed("scale.range1"):
            from steelyard.weighing.ranges import Ranges

            ranges = Ranges(settings, self.reading)
            top_division = ranges.division
        minds_tare = settings["tare.negative_net"] != "off" or settings["tare.clear_when_empty"]
        nominal = self.converter.chip.counts_per_mvv * 16 // _NOMINAL_D_PER_MVV
        per_d = curve.signal_per_d if curve.usable else nominal
        range_d = settings["motion.range_d"]
        stable_band = min(range_d * per_d, UNKNOWN - 1) if range_d else 2 * UNKNOWN
        swaps = (
            self._commands.prepare(settings),
            self._flow.prepare(settings, curve),
            self.zeroing.prepare(settings),
        )

        def swap() -> None:
            self.curve = curve
            self.unit, self.decimals, self.flow_per, self.theoretical = shown
            self.bipolar = bipolar
            self.division = self._division = division
            self._most_divisions = _MAX_DIGITS // division
            self._ranged = bool(ranges)
            if ranges:
                self._ranges = ranges
            self.capacity = capacity
            self._limit = min(MAX_SHOWN, capacity + 9 * top_division)
            self._minds_tare = minds_tare
            self._signal_per_d = per_d
            self._stable_band = stable_band
            # Were the old calibration wrong or too fine, its band would keep out a new one.
            self._signal_band = max(range_d * nominal, stable_band)
            for each in swaps:
                each()
            self._flow.set_period(self._period_us)

        return swap

    def _configure_filter(self) -> None:
        settings = self._settings
        self.filter.configure(settings, self._signal_per_d, self)
        self._window_ms = settings["motion.time_ms"] + settings["motion.extra_ms"]
        self._motion.set_window(self._window_ms)
        with hold:
            self._configure_lag()

    def _prepare(self, settings: "Snapshot", changed: "Changes") -> "Swap | None":
        if not _concerns_a_scale(changed):
            return None
        recalibrated = [key for key in changed if affects_weight(key) and key != "scale.capacity"]
        keeps_zero = all(f" {key.split('.')[1]} " in _KEEP_ZERO for key in recalibrated)
        old = self.curve
        curve = Curve(settings, self.converter.chip.counts_per_mvv) if recalibrated else old
        configure = self._configuration(settings, curve)

        def swap() -> None:
            self.refresh()
            configure()
            if not recalibrated:
                self.show_net(self.taring.net_mode)  # so that `tare.keep` takes effect
                return
            self._flow.restart()
            zero = self.zeroing
            offset, origin = zero.offset, zero.origin
            zero.clear()
            if keeps_zero:
                zero.origin = curve.convert(origin, old)
                zero.place(curve.convert(offset, old))
            self.clear_tare()
            self.reset_peak()

        return swap

    def _settings_changed(self, changed: "Changes") -> None:
        if _concerns_a_scale(changed):
            self._configure_filter()
        if "converter.rate_hz" in changed:
            with hold:
                self.converter.select_rate(changed["converter.rate_hz"], self._now)
        self.keep()


def _concerns_a_scale(changed: "Changes") -> bool:
    return any(group(key) in (BASIC, CALIBRATION) for key in changed)
