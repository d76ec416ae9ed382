"""The scale: each sample becomes a reading, and each command exists once."""

from steelyard import refusal
from steelyard.portable import const
from steelyard.refusal import Outcome, Refused
from steelyard.settings.locks import TARE, ZERO
from steelyard.settings.schema import BASIC, CALIBRATION, find
from steelyard.settings.settings import affects_weight
from steelyard.settings.units import rounded
from steelyard.weighing import state
from steelyard.weighing.converter import NO_SAMPLE, Converter
from steelyard.weighing.curve import FINE, Curve
from steelyard.weighing.filter import Filter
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

MAX_SHOWN = const(999_999)
_MAX_DIGITS = const(9_999_999)
_NOMINAL_D_PER_MVV = const(5000)  # stands in for the division until there is a calibration
_POWER_ON_WAIT_US = const(15_000_000)

# What `Scale.outcome.command` can be, besides ZERO and TARE.
POWER_ON_ZERO = "power-on zero"

# Changing only these rescales every weight, so the zero that was set still holds.
_KEEP_ZERO = (
    "scale.unit",
    "scale.decimals",
    "scale.division",
    "calibration.coefficient",
    "calibration.gravity_calibrated",
    "calibration.gravity_used",
)


def _divisions(fine: int) -> int:
    """Rounded half away from zero."""
    return (fine + 16) >> 5 if fine >= 0 else -((16 - fine) >> 5)


class Scale:
    def __init__(self, settings: "Settings", chip: "Chip", now: int) -> None:
        self.reading = Reading()
        self.converter = Converter(chip, settings["converter.rate_hz"], now)
        self.filter = Filter()
        self.outcome = Outcome()
        """Of the last zero or tare, whether it was decided at once or after waiting."""
        self.calibration_outcome = Outcome()
        self._settings = settings
        self._motion = Motion()
        self._flow = Flow()
        self._zero = Zero()
        self._tare = Tare(settings, self._zero)
        self._period_us = self.converter.rate.period_us
        self._lost = 0
        self._now = now
        self._fine = 0  # from the calibrated zero
        self._span = UNKNOWN
        self._waiting = ""
        self._waiting_us = 0
        self.curve = Curve(settings, chip.counts_per_mvv)
        self._configure()
        if not self._tare.restore() and settings["zero.power_on_percent"] and self.curve.usable:
            self._waiting = POWER_ON_ZERO
            self._waiting_us = _POWER_ON_WAIT_US
        self._publish()
        settings.watch(self._settings_changed)

    @property
    def glitches(self) -> int:
        return self.converter.glitches + self.filter.gate.glitches

    def poll(self, now: int) -> bool:
        """Weigh the converter's next sample. False if it had none."""
        self._now = now
        converter = self.converter
        counts = converter.read(now)
        if counts == NO_SAMPLE:
            if converter.state and converter.state != self.reading.state:
                self.fail(converter.state)
            return False
        if converter.rate.period_us != self._period_us or converter.lost != self._lost:
            self._follow_converter()
        if self.filter.sample(counts):
            self._weigh()
        return True

    def fail(self, fault: int) -> None:
        """There is no weight. What comes after this starts afresh."""
        self.reading.invalidate(fault)
        self.reading.signal_stable = False
        self.filter.restart()
        self._motion.restart()
        self._flow.restart()
        self._zero.interrupt()
        if self._waiting and fault not in (state.STARTING, state.SLIPPED):
            self._finish_waiting()

    def _weigh(self) -> None:
        reading = self.reading
        reading.signal = self.filter.signal
        self._span = self._motion.sample(reading.signal, self._period_us)
        if not self._measure():
            return
        self._flow.sample(self.filter.unsmoothed)
        reading.flow = self._flow.rate
        self._zero.track(self._fine, reading.stable, self._period_us)
        if self._waiting:
            self._wait()
        self._publish()
        if reading.net < 0 and reading.stable and self._negative_net != "off":
            self._correct_negative_net()

    def _measure(self) -> bool:
        """Turn the signal into fine weight. False if the calibration cannot."""
        reading = self.reading
        curve = self.curve
        reading.signal_stable = self._span <= self._signal_band
        if not curve.usable:
            reading.invalidate(state.TOO_FINE if curve.calibrated else state.UNCALIBRATED)
            return False
        reading.state = state.VALID
        reading.valid = True
        reading.stable = self._span <= self._stable_band
        self._fine = curve.weighable(reading.signal)
        return True

    def _publish(self) -> None:
        reading = self.reading
        tare = self._tare
        reading.net_mode = tare.net_mode
        reading.tare = _divisions(tare.fine) * self._division
        if not reading.valid:
            return
        gross_fine = self._fine - self._zero.offset
        net_fine = gross_fine - tare.fine
        most = self._most_divisions
        # Gross is built from the two rounded figures, so that the three always add up.
        reading.net = net = max(-most, min(most, _divisions(net_fine))) * self._division
        reading.gross = gross = net + reading.tare
        reading.weight = net if tare.net_mode else gross
        reading.centre_zero = abs(net_fine if tare.net_mode else gross_fine) <= FINE // 4
        reading.overload = gross > self._limit
        reading.underload = gross < -self._limit or net < -MAX_SHOWN
        if gross > reading.peak:
            reading.peak = gross

    def zero(self) -> None:
        """Make the present load the zero. Like `tare`, it may wait: see `motion.wait_ms`."""
        self._command(ZERO)

    def tare(self) -> None:
        """Take the load, or the preset tare if there is one, and show net weight."""
        self._command(TARE)

    def clear_tare(self) -> None:
        if self._waiting == TARE:
            self._waiting = ""
        self.outcome.report(TARE, "")
        self._tare.set(0, False)
        self._publish()

    def show_net(self, net: bool) -> None:
        """Switch between net and gross. The tare stays."""
        self._tare.set(self._tare.fine, net)
        self._publish()

    def reset_peak(self) -> None:
        self.reading.peak = self.reading.gross

    def start_afresh(self) -> None:
        """Drop zero, tare and peak, as after a new calibration."""
        self._zero.clear()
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

    def _command(self, command: str) -> None:
        try:
            self._perform(command)
        except Refused as refused:
            wait_ms = self._settings["motion.wait_ms"]
            if refused.reason != refusal.UNSTABLE or not wait_ms:
                self.outcome.report(command, refused.reason)
                raise
            self._waiting = command
            self._waiting_us = wait_ms * 1000
        else:
            self._waiting = ""
        self.outcome.report(command, "")

    def _wait(self) -> None:
        self._waiting_us -= self._period_us
        if self.reading.stable or self._waiting_us <= 0:
            self._finish_waiting()
        elif self._waiting == POWER_ON_ZERO:
            self.reading.invalidate(state.ZEROING)

    def _finish_waiting(self) -> None:
        command = self._waiting
        self._waiting = ""
        try:
            self._perform(command)
        except Refused as refused:
            self.outcome.report(command, refused.reason)

    def _perform(self, command: str) -> None:
        self.require_weight()
        if self._tare.net_mode:
            raise Refused(refusal.NET_MODE)
        preset = self._settings["tare.preset"] if command == TARE else 0
        if preset > self._settings["scale.capacity"]:
            raise Refused(refusal.OVERLOAD, "the preset tare is above the capacity")
        if not (preset or self.reading.stable):
            raise Refused(refusal.UNSTABLE)
        if preset:
            self._tare.set(rounded(preset, self._division) * FINE, True)
        elif command == TARE:
            self._take_tare()
        else:
            set_zero = self._zero.set if command == ZERO else self._zero.set_at_power_on
            set_zero(self._fine)
            self._tare.keep()
        self._publish()

    def _take_tare(self) -> None:
        gross = self._fine - self._zero.offset
        if _divisions(gross) < 0:
            raise Refused(refusal.NEGATIVE_GROSS)
        if _divisions(gross) > self._limit // self._division:
            raise Refused(refusal.OVERLOAD)
        self._tare.set(gross, True)

    def _correct_negative_net(self) -> None:
        if not self._tare.net_mode:
            return
        if self._negative_net == "clear":
            self.clear_tare()
        elif self._tare.fine > 0:
            self._tare.set(max(0, self._fine - self._zero.offset), True)
            self._publish()

    def _follow_converter(self) -> None:
        converter = self.converter
        if converter.lost != self._lost:
            self._lost = converter.lost
            self._flow.skip()
        self._period_us = converter.rate.period_us
        self.filter.set_period(self._period_us)
        self._flow.set_period(self._period_us)

    def _configure(self) -> None:
        settings = self._settings
        self.unit: str = settings["scale.unit"]
        self.flow_per: str = settings["flow.per"]
        self.decimals: int = settings["scale.decimals"]
        self._division = settings["scale.division"]
        self._most_divisions = _MAX_DIGITS // self._division
        self._limit = min(MAX_SHOWN, settings["scale.capacity"] + 9 * self._division)
        self._negative_net = settings["tare.negative_net"]
        nominal = self.converter.chip.counts_per_mvv * 16 // _NOMINAL_D_PER_MVV
        per_d = self.curve.signal_per_d if self.curve.usable else nominal
        range_d = settings["motion.range_d"]
        self._stable_band = min(range_d * per_d, UNKNOWN - 1) if range_d else 2 * UNKNOWN
        # Were the old calibration wrong or too fine, its band would keep a new one from being made.
        self._signal_band = max(range_d * nominal, self._stable_band)
        self.filter.configure(settings, per_d, self._period_us)
        self._motion.set_window(settings["motion.time_ms"])
        self._flow.configure(settings, self.curve, self._period_us)
        self._zero.configure(settings)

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
        if self.reading.valid or self.reading.state in (state.UNCALIBRATED, state.TOO_FINE):
            self._measure()
        if recalibrated:
            zero = self._zero
            offset, origin = zero.offset, zero.origin
            self.start_afresh()
            if all(key in _KEEP_ZERO for key in recalibrated):
                zero.origin = self.curve.convert(origin, old)
                zero.place(self.curve.convert(offset, old))
        self._tare.keep()
        self._publish()
        if recalibrated:
            self.reset_peak()
