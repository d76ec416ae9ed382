"""The belt's travel, in pulses, and its speed."""

from steelyard.applications.belt.wide import LARGEST, Wide
from steelyard.portable import const, resident
from steelyard.settings.units import rounded
from steelyard.ticks import elapsed_us, later

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Pulses
    from steelyard.settings.units import Values

FULL_SPEED = const(1 << 25)
"""`belt.speed_m_s`, in the steps of `speed`."""

_LOOK_US = const(2000)
_SHORTEST_US = const(50_000)  # over less, the loop's own unevenness would show
_SLOWEST_US = const(2_000_000)  # from one pulse to the next
_SILENT_MS = const(5000)
_MOST_PULSES = const(1 << 29)


def pulse_nm(settings: "Values") -> int:
    """A simulated belt gives a pulse every millisecond."""
    simulated = settings["belt.speed_input"] == "simulated"
    return int(settings["belt.speed_m_s" if simulated else "belt.pulse_mm"])


def pulses_in(settings: "Values", micrometres: int) -> int:
    return min(_MOST_PULSES, rounded(micrometres * 1000, pulse_nm(settings)))


def pulses_in_test(settings: "Values") -> int:
    return max(1, pulses_in(settings, settings["belt.length_m"] * settings["belt.revolutions"]))


class Speed:
    """It is timed from pulse to pulse, so that a few pulses a tick still give a steady figure."""

    def __init__(self, sensor: "Pulses | None", now: int) -> None:
        self.speed = 0
        self.pulses = 0
        """In the last tick."""
        self.faulty = False
        self._sensor = sensor
        self._count = sensor.count() if sensor else 0
        self._fresh = self._measured = self._silent_ms = self._top = 0
        self._looked_at = self._pulse_at = self._timed_from = now
        self._scratch = Wide()

    def configure(self, settings: "Values") -> None:
        top = settings["belt.speed_m_s"]
        self.speed = self._measured = min(LARGEST, self.speed * self._top // top)
        self._top = top
        self._simulated = settings["belt.speed_input"] == "simulated"
        self.faulty = not self._simulated and (self.faulty or not self._sensor)
        # The speed at one pulse in 100 us.
        self._step = Wide(pulse_nm(settings) * 10 * FULL_SPEED, top)

    def has_sensor(self) -> bool:
        return bool(self._sensor)

    @resident
    def watch(self, now: int) -> None:
        if self._sensor and not 0 <= elapsed_us(now, self._looked_at) < _LOOK_US:
            self._looked_at = now
            count = self._sensor.count()
            if count != self._count:
                self._fresh += count - self._count & 0xFFFF
                self._count = count
                self._pulse_at = now

    @resident
    def tick(self, now: int, ms: int, running: "bool | None") -> None:
        """`running` is what the conveyor's contact says, if there is one."""
        self.pulses = self._fresh
        self._fresh = 0
        if self.pulses:
            span_us = elapsed_us(self._pulse_at, self._timed_from)
            if not self.speed and self.pulses > 1:  # the belt has started within this tick
                span_us = ms * 1000
            self.speed = self._measured = self._speed_of(self.pulses, max(_SHORTEST_US, span_us))
            self._timed_from = self._pulse_at
        else:
            self._slow_down(now)
        self._silent_ms = min(_SILENT_MS, self._silent_ms + ms) if running and not self.speed else 0
        self.faulty = not self._sensor or self.speed >= LARGEST or self._silent_ms == _SILENT_MS
        if self._simulated:
            self.faulty = False
            self.pulses = 0 if running is False else ms
            self.speed = 0 if running is False else FULL_SPEED

    def _slow_down(self, now: int) -> None:
        """The belt can be no faster than if the next pulse came now."""
        waited_us = elapsed_us(now, self._timed_from)
        if not 0 <= waited_us < _SLOWEST_US:
            self._timed_from = later(now, -_SLOWEST_US)
            self.speed = 0
        elif self.speed:
            most = self._speed_of(1, max(_SHORTEST_US, waited_us))
            self.speed = min(self.speed, most) if most > self._measured >> 4 else 0

    def _speed_of(self, pulses: int, span_us: int) -> int:
        scratch = self._scratch
        scratch.product(self._step, pulses)
        if span_us > 6_000_000:
            scratch.divide(100)
            span_us //= 100
        scratch.divide((span_us + 50) // 100)
        return scratch.whole()
