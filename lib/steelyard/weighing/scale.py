"""The scale: each sample becomes a reading, and each command exists once."""

from steelyard import refusal
from steelyard.portable import const, fast, load
from steelyard.refusal import Outcome, Refused
from steelyard.settings.schema import BASIC, CALIBRATION, find
from steelyard.settings.settings import affects_weight
from steelyard.weighing import state
from steelyard.weighing.converter import NO_SAMPLE, Converter
from steelyard.weighing.curve import FINE, Curve, divisions, weighable
from steelyard.weighing.filter import NO_SIGNAL, Filter
from steelyard.weighing.flow import Flow
from steelyard.weighing.motion import UNKNOWN, Motion
from steelyard.weighing.reading import Reading
from steelyard.weighing.tare import Tare
from steelyard.weighing.zero import Zero

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.hardware import Chip
    from steelyard.settings.settings import Settings
    from steelyard.weighing.cell_sum import CellSum
    from steelyard.weighing.commands import Commands
    from steelyard.weighing.ranges import Ranges
    from steelyard.weighing.second_unit import SecondUnit

MAX_SHOWN = const(999_999)
_MAX_DIGITS = const(9_999_999)
_NOMINAL_D_PER_MVV = const(5000)  # stands in for the division until there is a calibration
_STALE = const(-1)  # in place of flags, so that the next ones count as changed

# Changing only these rescales every weight, so the zero that was set still holds.
_KEEP_ZERO = (
    " unit decimals division coefficient gravity_calibrated gravity_used"
    " range1_capacity range2_division range2_latches "
)


class Scale:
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
        self.filter = Filter()
        self.curve = Curve(settings, chip.counts_per_mvv)
        self.zeroing = Zero()
        self.taring = Tare(settings, self.zeroing)
        self.waiting = ""
        """The command that is waiting for a stable weight, if any."""
        self.outcome = Outcome()
        """Of the last zero or tare, whether it was decided at once or after waiting."""
        self.calibration_outcome = Outcome()
        self._settings = settings
        self._motion = Motion()
        self._flow = Flow(self.reading)
        self._commands: Commands | None = None
        self._second_unit: SecondUnit | None = None
        self._period_us = self.converter.rate.period_us
        self._lost = self._fine = 0
        self._now = now
        self._span = UNKNOWN
        self._configure()
        self.power_on()
        settings.watch(self._settings_changed)

    def power_on(self) -> None:
        """Forget zero, tare and peak, but for what is kept through a power cut."""
        self.waiting = ""
        self.reading.peak = 0
        restored = self.taring.restore()
        if not restored and self._settings["zero.power_on_percent"] and self.curve.usable:
            self._obeying().begin_power_on_zero()
        self._show_tare()

    def second_unit(self) -> "SecondUnit":
        if not self._second_unit:
            self._second_unit = load("weighing.second_unit.SecondUnit")(self._settings)
        return self._second_unit

    @property
    def glitches(self) -> int:
        return self.converter.glitches + self.filter.gate.glitches

    @fast
    def poll(self, now: int) -> bool:
        """Weigh the converter's next sample. False if it had none."""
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
            self._span = self._motion.sample(signal, period_us)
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
            self._obeying().wait(period_us)
            gross = reading.gross
        if gross > reading.peak:
            reading.peak = gross
        if period_us and self._minds_tare and stable:
            self._obeying().mind_tare()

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

    def fail(self, fault: int) -> None:
        """There is no weight. What comes after this starts afresh."""
        self.reading.invalidate(fault)
        self.reading.signal_stable = False
        self.filter.restart()
        self._motion.restart()
        self._span = UNKNOWN
        self._flow.restart()
        self.zeroing.interrupt()
        if self.waiting and fault not in (state.STARTING, state.SLIPPED):
            self._obeying().finish()

    def zero(self, at_once: bool = False, in_net: bool = False) -> None:
        """Make the present load the zero. Like `tare`, it may wait: see `motion.wait_ms`.

        Some makers do it `at_once`, without a stable weight, or allow it `in_net` mode.
        """
        self._obeying().begin(refusal.ZERO, at_once, in_net)

    def tare(self, at_once: bool = False, in_net: bool = False) -> None:
        """Take the load, or the preset tare if there is one, and show net weight."""
        self._obeying().begin(refusal.TARE, at_once, in_net)

    def key_in_tare(self, digits: int) -> None:
        self._obeying().key_in_tare(digits)

    def clear_tare(self) -> None:
        if self.waiting == refusal.TARE:
            self.waiting = ""
        self.outcome.report(refusal.TARE, 0)
        self.set_tare(0, False)

    def show_net(self, net: bool) -> None:
        """Switch between net and gross. The tare stays."""
        self.set_tare(self.taring.fine, net, self.taring.keyed_in)

    def set_tare(self, fine: int, net_mode: bool, keyed_in: bool = False) -> None:
        """With no questions asked."""
        self.taring.set(fine, net_mode, keyed_in)
        self._show_tare()

    def gross_fine(self) -> int:
        return self._fine - self.zeroing.offset

    def reset_peak(self) -> None:
        self.reading.peak = self.reading.gross

    def start_afresh(self) -> None:
        """Drop zero, tare and peak, as after a new calibration."""
        self.zeroing.clear()
        self.clear_tare()
        self.reset_peak()

    def require_signal(self) -> None:
        """Raise Refused unless the converter is working and in range."""
        present = self.reading.state
        if present == state.CLIPPED_HIGH:
            raise Refused(refusal.CLIPPED_HIGH)
        if present == state.CLIPPED_LOW:
            raise Refused(refusal.CLIPPED_LOW)
        if present not in state.HAS_SIGNAL:
            raise Refused(refusal.CONVERTER_FAULT)

    def require_weight(self) -> None:
        self.require_signal()
        if not self.reading.valid:
            raise Refused(refusal.NO_WEIGHT)

    def _obeying(self) -> "Commands":
        self._commands = self._commands or load("weighing.commands.Commands")(self, self._settings)
        return self._commands

    def _show_tare(self) -> None:
        reading = self.reading
        self._tare_fine = self.taring.fine
        reading.net_mode = self.taring.net_mode
        reading.tare = divisions(self._tare_fine) * self._division
        if reading.state in state.HAS_SIGNAL and reading.state != state.ZEROING:
            reading.valid = False  # so that the curve is looked at again
            self._weigh(reading.signal, 0)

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

    def _configure(self) -> None:
        settings = self._settings
        self.unit: str = settings["scale.unit"]
        self.decimals: int = settings["scale.decimals"]
        self.flow_per: str = settings["flow.per"]
        self.theoretical: bool = settings["calibration.theoretical"]
        self.bipolar: bool = settings["converter.input_range"].startswith("-")
        self.division: int = settings["scale.division"]
        self._division = self.division
        self._most_divisions = _MAX_DIGITS // self._division
        top_division = self._division
        self._ranged = bool(settings.changed("scale.range1"))
        if self._ranged:
            self._ranges: Ranges = load("weighing.ranges.Ranges")(settings, self.reading)
            top_division = self._ranges.division
        self.capacity: int = settings["scale.capacity"]
        self._limit = min(MAX_SHOWN, self.capacity + 9 * top_division)
        self._minds_tare = (
            settings["tare.negative_net"] != "off" or settings["tare.clear_when_empty"]
        )
        if self._commands:
            self._commands.configure()
        nominal = self.converter.chip.counts_per_mvv * 16 // _NOMINAL_D_PER_MVV
        per_d = self.curve.signal_per_d if self.curve.usable else nominal
        range_d = settings["motion.range_d"]
        self._stable_band = min(range_d * per_d, UNKNOWN - 1) if range_d else 2 * UNKNOWN
        # Were the old calibration wrong or too fine, its band would keep a new one from being made.
        self._signal_band = max(range_d * nominal, self._stable_band)
        self.filter.configure(settings, per_d, self._period_us)
        self._motion.set_window(settings["motion.time_ms"] + settings["motion.extra_ms"])
        self._flow.configure(settings, self.curve, self._period_us)
        self.zeroing.configure(settings)

    def _settings_changed(self, changed: "dict[str, Any]") -> None:
        if not any(find(key).group in (BASIC, CALIBRATION) for key in changed):
            return
        recalibrated = [key for key in changed if affects_weight(key) and key != "scale.capacity"]
        old = self.curve
        if recalibrated:
            self.curve = Curve(self._settings, self.converter.chip.counts_per_mvv)
            self._flow.restart()
        self._configure()
        self.converter.select_rate(self._settings["converter.rate_hz"], self._now)
        if not recalibrated:
            self.show_net(self.taring.net_mode)  # so that `tare.keep` takes effect
            return
        zero = self.zeroing
        offset, origin = zero.offset, zero.origin
        zero.clear()
        if all(f" {key.split('.')[1]} " in _KEEP_ZERO for key in recalibrated):
            zero.origin = self.curve.convert(origin, old)
            zero.place(self.curve.convert(offset, old))
        self.clear_tare()
        self.reset_peak()
