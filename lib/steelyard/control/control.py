"""Joins the reading to comparators and outputs, and inputs to the commands they give."""

from steelyard.control import outputs
from steelyard.control.analog import Analog
from steelyard.control.inputs import Inputs
from steelyard.control.outputs import Outputs
from steelyard.hold import hold
from steelyard.portable import const, fast, resident, seldom, urgent
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.control.comparators import Comparators
    from steelyard.control.held import Held
    from steelyard.hardware import Dac, Pins
    from steelyard.hold import Swap
    from steelyard.protocols.printer import PrinterSession
    from steelyard.settings.settings import Changes, Settings, Snapshot
    from steelyard.weighing.reading import Reading

_LAMPS = const(0x1E007E)  # the signals from STABLE to HEARTBEAT, and from MOTION to ERROR
_COMPARATORS = const(0x7F80)
_TICK_US = const(1000)
_HOLD_US = const(1_000_000)
_HALF_BEAT_US = const(500_000)
_BEATS_AFTER_TRAFFIC = const(4)  # half beats


class Control:
    _ticked_at: int
    _was_valid: int
    _signals: int
    _pressed: int
    _enabling: int
    _beats_left: int

    def __init__(
        self,
        settings: "Settings",
        reading: "Reading",
        pins: "Pins",
        dac: "Dac | None",
        obey: "Callable[[str], None]",
    ) -> None:
        """`obey` carries out an input's function."""
        self.inputs = Inputs(pins)
        self.outputs: Outputs = Outputs(pins)
        self.analog: Analog = Analog(dac)
        self.compared = 0
        """The comparators that are on. Bit 0 is comparator 1."""
        self.printers: dict[str, PrinterSession] = {}
        """By port."""
        self.held: Held | None = None
        """There once an input has a function that depends on how long it is active."""
        self.talked = False
        """A serial port has sent something since the front panel last looked."""
        self.due = False
        """An input may have given a command, for `attend` to carry out."""
        self._ticked_at = self._was_valid = self._signals = self._pressed = 0
        self._settings = settings
        self._reading = reading
        self._obey = obey
        self._comparators: Comparators | None = None
        self._comparing = False
        self._safe_since: int | None = None
        self._beats_left = self._beat_at = self._beat = 0
        self._flow_seconds = 0
        self._prepare(settings, None)()
        self._configure_held()
        settings.prepare_with(self._prepare)
        settings.watch(self._settings_changed)

    @resident
    def traffic(self, now: int) -> None:
        """A serial port has sent something, which keeps the heartbeat going."""
        self.talked = True
        if not self.outputs.wanted & outputs.HEARTBEAT:
            return
        if not self._beats_left:
            self._beat = outputs.HEARTBEAT
            self._beat_at = now
        self._beats_left = _BEATS_AFTER_TRAFFIC

    @resident
    def make_safe(self, now: int) -> None:
        """Something has gone wrong: act as if there were no weight, for a second."""
        with hold:
            self._safe_since = now
            self.compare(now)
            self._signals = 0
            self.outputs.follow(0)
            self.analog.update(self._reading, False, now)

    @urgent
    def attend(self, now: int) -> None:
        """Carry out the inputs' commands. They may take long, so the loop does it, and last."""
        self.due = False
        pressed = self._pressed
        if pressed:
            with hold:
                self._pressed &= ~pressed
        if pressed and not self.outputs.testing:
            self._obey_inputs(pressed)
        if self.held and not self.outputs.testing:
            self.held.poll(now)

    @urgent
    def near_cut_off(self) -> bool:
        """Whether a comparator may soon switch an output."""
        comparators = self._comparators
        if not (comparators and self._comparing and self.outputs.wanted & _COMPARATORS):
            return False
        return comparators.near_limit(self._reading, self._flow_seconds)

    @fast
    def compare(self, now: int) -> bool:
        """Called for every sample, so that none is missed. True if a comparator has switched."""
        comparators = self._comparators
        if not comparators:
            return False
        enabled = not self._enabling or self.inputs.active & self._enabling
        if enabled and self._reading.valid and self._safe_since is None:
            self._comparing = True
            comparators.update(self._reading, now)
        elif self._comparing:
            self._comparing = False
            comparators.reset()
        switched = int(comparators.bits) != int(self.compared)
        self.compared = comparators.bits
        return switched

    @fast
    def poll(self, now: int, sampled: bool) -> None:
        """Outputs follow a sample or a fault at once; the rest is looked at every millisecond."""
        if not 0 <= elapsed_us(now, self._ticked_at) < _TICK_US:
            self._ticked_at = now
            pressed = self.inputs.poll(now)
            if pressed or self._beats_left or self.held or self._safe_since is not None:
                self._tick(pressed, now)
            if not sampled or pressed:
                self.compare(now)
        elif not sampled and int(self._reading.valid) == self._was_valid:
            return
        elif not sampled:
            self.compare(now)
        reading = self._reading
        self._was_valid = reading.valid
        signals = outputs.ERROR
        if self._was_valid and self._safe_since is None:
            signals = outputs.VALID | self.compared << outputs.COMPARATORS_SHIFT
            if self.outputs.wanted & _LAMPS:
                signals |= self._lamps()
        if signals != self._signals:
            self._signals = signals
            self.outputs.follow(signals)
        self.analog.update(reading, signals != outputs.ERROR, now)

    @property
    def printing(self) -> bool:
        for port in self.printers:  # noqa: SIM110  a generator would allocate
            if self.printers[port].jobs:
                return True
        return False

    def _tick(self, pressed: int, now: int) -> None:
        if pressed or self.held:
            self._pressed |= pressed
            self.due = True
        if self._safe_since is not None and elapsed_us(now, self._safe_since) > _HOLD_US:
            self._safe_since = None
        if self._beats_left and elapsed_us(now, self._beat_at) >= _HALF_BEAT_US:
            self._beat_at = now
            self._beats_left -= 1
            self._beat = self._beat ^ outputs.HEARTBEAT if self._beats_left else 0

    @urgent
    def _lamps(self) -> int:
        reading = self._reading
        return (
            reading.stable * outputs.STABLE
            | reading.centre_zero * outputs.ZERO
            | reading.net_mode * outputs.NET
            | (reading.weight < 0) * outputs.NEGATIVE
            | (self.outputs.wanted & outputs.PRINTING and self.printing) * outputs.PRINTING
            | self._beat
            | (not reading.stable) * outputs.MOTION
            | (not reading.gross) * outputs.GROSS_ZERO
            | (not reading.net) * outputs.NET_ZERO
            | (reading.overload or reading.underload) * outputs.ERROR
        )

    @seldom
    def _obey_inputs(self, pressed: int) -> None:
        for n, function in enumerate(self.inputs.functions):
            if pressed >> n & 1:
                self._obey(function)

    def _prepare(self, settings: "Snapshot", changed: "Changes | None") -> "Swap":
        def touches(*prefixes: str) -> bool:
            return changed is None or any(k.startswith(p) for k in changed for p in prefixes)

        swaps = []
        if touches("input"):
            swaps.append(self.inputs.prepare(settings))
        if touches("output"):
            swaps.append(self.outputs.prepare(settings))
        if touches("analog", "scale.capacity", "flow.maximum"):
            swaps.append(self.analog.prepare(settings, self.analog.feeder))
        comparators = self._comparators
        flow_seconds = self._flow_seconds
        if touches("comparator", "class", "setpoints", "flow.per"):
            if not comparators and settings.changed("comparator"):
                from steelyard.control.comparators import Comparators

                comparators = Comparators()
            if comparators:
                swaps.append(comparators.prepare(settings))
                flow_seconds = 3600 if settings["flow.per"] == "hour" else 60

        def swap() -> None:
            for each in swaps:
                each()
            self._enabling = self.inputs.enabling
            self._comparators = comparators
            self._flow_seconds = flow_seconds

        return swap

    def _settings_changed(self, changed: "Changes") -> None:
        if any(key.startswith("input") for key in changed):
            self._configure_held()

    def _configure_held(self) -> None:
        if not self.held and self.inputs.any_held():
            from steelyard.control.held import Held

            self.held = Held(self.inputs, self._settings, self._obey)
        if self.held:
            self.held.configure()
