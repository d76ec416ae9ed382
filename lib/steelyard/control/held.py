"""Input functions that do more than give a command when the contact closes."""

from steelyard.portable import const
from steelyard.settings.schema.setpoints import CLASSES
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.control.inputs import Inputs
    from steelyard.settings.settings import Settings

_SHORT_US = const(1_000_000)
_LONG_US = const(3_000_000)
_SELECTOR_SETTLES_US = const(100_000)  # its contacts do not all move at once


class Held:
    def __init__(
        self, inputs: "Inputs", settings: "Settings", obey: "Callable[[str], None]"
    ) -> None:
        self.shows_peak = self.shows_second_unit = False
        self.on_demand = False
        """Whether there is a `send-weight` input."""
        self.demands = 0
        """How often one has become active, modulo 256."""
        self._inputs = inputs
        self._settings = settings
        self._obey = obey
        self._locking = False
        self._pressed_at: int | None = None
        self._turned_at: int | None = None

    def configure(self) -> None:
        having = self._inputs.with_function
        self._lock = having("lock-keys")
        self._tare = having("tare-or-gross")
        self._peak = having("peak")
        self._second_unit = having("second-unit")
        self._send = having("send-weight")
        self._selector = having("select-class")
        self.on_demand = bool(self._send)
        self._active = self._inputs.active
        self._pressed_at = None
        self._follow_levels()
        self._select_class()

    def poll(self, now: int) -> None:
        if self._inputs.active != self._active:
            self._moved(self._inputs.active ^ self._active, now)
        if self._pressed_at is not None and elapsed_us(now, self._pressed_at) >= _LONG_US:
            self._pressed_at = None
            self._obey("clear-tare")
        if self._turned_at is not None and elapsed_us(now, self._turned_at) >= _SELECTOR_SETTLES_US:
            self._select_class()

    def _moved(self, moved: int, now: int) -> None:
        self._active ^= moved
        pressed = moved & self._active
        if pressed & self._tare:
            self._pressed_at = now
        elif moved & self._tare and self._pressed_at is not None:
            short = elapsed_us(now, self._pressed_at) <= _SHORT_US
            self._pressed_at = None
            if short:
                self._obey("tare-or-gross released")
        if pressed & self._send:
            self.demands = self.demands + 1 & 0xFF
        if moved & self._selector:
            self._turned_at = now
        self._follow_levels()

    def _follow_levels(self) -> None:
        self.shows_peak = bool(self._active & self._peak)
        self.shows_second_unit = bool(self._active & self._second_unit)
        if bool(self._active & self._lock) != self._locking:
            self._locking = not self._locking
            locked = self._locking or self._settings.stored("panel.keys_locked")
            self._settings.try_out({"panel.keys_locked": locked})

    def _select_class(self) -> None:
        """The inputs are a binary number, lowest first. One that is too high changes nothing."""
        self._turned_at = None
        selected = weight = 1
        for n in range(len(self._inputs.functions)):
            if self._selector >> n & 1:
                selected += weight * (self._active >> n & 1)
                weight *= 2
        if self._selector and selected <= CLASSES:
            self._settings.try_out({"setpoints.class": selected})
