"""Joins the reading to comparators and outputs, and inputs to the commands they give."""

from steelyard.control import outputs
from steelyard.control.analog import Analog
from steelyard.control.inputs import Inputs
from steelyard.control.outputs import Outputs
from steelyard.portable import const
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from steelyard.control.comparators import Comparators
    from steelyard.hardware import Dac, Pins
    from steelyard.settings.settings import Settings
    from steelyard.weighing.reading import Reading

_HOLD_US = const(1_000_000)
_HALF_BEAT_US = const(500_000)
_BEATS_AFTER_TRAFFIC = const(4)  # half beats


class Control:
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
        self.outputs = Outputs(pins)
        self.analog = Analog(dac)
        self.compared = 0
        """The comparators that are on. Bit 0 is comparator 1."""
        self.printing = False
        self._settings = settings
        self._reading = reading
        self._obey = obey
        self._comparators: Comparators | None = None
        self._comparing = False
        self._held_since: int | None = None
        self._beats_left = self._beat_at = self._beat = 0
        self._configure(None)
        settings.watch(self._configure)

    def traffic(self, now: int) -> None:
        """A serial port has sent something, which keeps the heartbeat going."""
        if not self._beats_left:
            self._beat = outputs.HEARTBEAT
            self._beat_at = now
        self._beats_left = _BEATS_AFTER_TRAFFIC

    def make_safe(self, now: int) -> None:
        """Something has gone wrong: act as if there were no weight, for a second."""
        self._held_since = now
        self.compare(now)
        self.outputs.follow(0)
        self.analog.update(None, now)

    def compare(self, now: int) -> None:
        """Called for every sample, so that none is missed when several come in one turn."""
        comparators = self._comparators
        if not comparators:
            return
        enabled = not self._enabling or self.inputs.active & self._enabling
        if enabled and self._reading.valid and self._held_since is None:
            self._comparing = True
            comparators.update(self._reading, now)
        elif self._comparing:
            self._comparing = False
            comparators.reset()
        self.compared = comparators.bits

    def poll(self, now: int) -> None:
        pressed = self.inputs.poll(now)
        if pressed and not self.outputs.testing:
            self._obey_inputs(pressed)
        if self._held_since is not None and elapsed_us(now, self._held_since) > _HOLD_US:
            self._held_since = None
        if self._beats_left and elapsed_us(now, self._beat_at) >= _HALF_BEAT_US:
            self._beat_at = now
            self._beats_left -= 1
            self._beat = self._beat ^ outputs.HEARTBEAT if self._beats_left else 0
        self.compare(now)
        usable = self._reading.valid and self._held_since is None
        self.outputs.follow(self._signals() if usable else 0)
        self.analog.update(self._reading if usable else None, now)

    def _signals(self) -> int:
        if not self.outputs.wanted:
            return outputs.VALID
        reading = self._reading
        signals = outputs.VALID | self._beat | self.compared << outputs.COMPARATORS_SHIFT
        if reading.stable:
            signals |= outputs.STABLE
        if reading.centre_zero:
            signals |= outputs.ZERO
        if reading.net_mode:
            signals |= outputs.NET
        if reading.weight < 0:
            signals |= outputs.NEGATIVE
        return signals | outputs.PRINTING if self.printing else signals

    def _obey_inputs(self, pressed: int) -> None:
        for n, function in enumerate(self.inputs.functions):
            if pressed >> n & 1:
                self._obey(function)

    def _configure(self, changed: "dict[str, Any] | None") -> None:
        def touches(*prefixes: str) -> bool:
            return changed is None or any(k.startswith(p) for k in changed for p in prefixes)

        settings = self._settings
        if touches("input"):
            self.inputs.configure(settings)
            self._enabling = self.inputs.with_function("enable-comparators")
        if touches("output"):
            self.outputs.configure(settings)
        if touches("analog", "scale.capacity", "flow.maximum"):
            self.analog.configure(settings)
        if touches("comparator"):
            if not self._comparators and settings.changed("comparator"):
                from steelyard.control import comparators

                self._comparators = comparators.Comparators()
            if self._comparators:
                self._comparators.configure(settings)
