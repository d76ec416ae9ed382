"""The part of the loop that watches the keys and keeps the display up to date."""

from steelyard.portable import const, resident, seldom
from steelyard.ticks import MASK
from steelyard.ui.panel.face import Face

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Display
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.settings import Changes
    from steelyard.ui.panel.operation import Operation

KEYS = ("up", "down", "left", "right", "enter", "escape")

_TICK_US = const(10_000)
_REFRESH_MS = const(100)
_LONG_MS = const(1000)
_LOGO_MS = const(1500)
_MOST_TAKEN = const(8)
_SPENT = const(-1)  # in place of a time held: nothing counts until all keys are up


class Panel:
    """`read_keys` gives a bit for each of KEYS that is down, the first in bit 0."""

    name = "panel"

    def __init__(
        self, instrument: "Instrument", display: "Display", read_keys: "Callable[[], int]"
    ) -> None:
        self._face = Face(instrument)
        self._display = display
        self._read_keys = read_keys
        self._ticked_at = instrument.board.ticks_us()
        self._seen = self._down = read_keys()
        self._sending = self._drawing = False
        self.recover()
        settings = instrument.settings
        logo = settings.changed("sat2weight.logo") and settings["sat2weight.logo"]
        self._face.rows = (b"", b"      " + (logo or "Steelyard").encode())
        self._logo_ms = _LOGO_MS
        settings.watch(self._settings_changed)
        instrument.notes["panel"] = self

    def recover(self) -> None:
        self._operation: Operation | None = None
        self._face.rows = self._face.view = None
        self._steps = self._face.draw()
        self._presses: list[tuple[str, bool, bool]] = []
        self._held_ms = _SPENT
        self._refresh_ms = 0

    def close(self) -> None:
        self._display.close()

    @resident
    def poll(self, now: int) -> None:
        passed_us = (now - self._ticked_at) & MASK
        if passed_us >= _TICK_US:
            self._ticked_at = now
            self._tick(passed_us // 1000)
        if self._presses:
            key, long, remote = self._presses.pop(0)
            from steelyard.ui.panel.operation import Operation

            operation = self._operation or Operation(self._face)
            self._operation = operation
            self._logo_ms = self._refresh_ms = 0
            operation.press(key, long, remote)
        elif self._sending:
            self._sending = self._display.send(self._face.cells)
        elif self._drawing and next(self._steps):
            self._drawing = False
            self._sending = True

    @seldom
    def press(self, key: str, long: bool = False, remote: bool = False) -> None:
        """It is carried out by `poll`: from deeper than that, a Pico's stack is too short."""
        if len(self._presses) < _MOST_TAKEN:
            self._presses.append((key, long, remote))

    def _tick(self, ms: int) -> None:
        self._watch_keys(ms)
        if self._operation:
            self._operation.tick(ms)
        elif self._logo_ms > 0:
            self._logo_ms -= ms
        else:
            self._face.rows = None
        if self._refresh_ms > 0:
            self._refresh_ms -= ms
        elif not (self._drawing or self._sending):
            self._refresh_ms = _REFRESH_MS
            self._drawing = True

    def _watch_keys(self, ms: int) -> None:
        """A change counts once it has lasted a tick. Two keys at once are no press."""
        keys = self._read_keys()
        before = self._down
        if keys == self._seen:
            self._down = keys
        self._seen = keys
        down = self._down
        held_ms = self._held_ms
        if not down:
            self._held_ms = 0
            if before and held_ms != _SPENT:
                self._press_bit(before, False)
        elif down & (down - 1) or (before and before != down):
            self._held_ms = _SPENT
        elif held_ms >= _LONG_MS:
            self._held_ms = _SPENT
            self._press_bit(down, True)
        elif held_ms != _SPENT:
            self._held_ms += min(ms, _REFRESH_MS)  # a stall must not make a press long

    def _press_bit(self, bit: int, long: bool) -> None:
        taken = self._face.instrument.notes.get("taken keys")  # a master reads them instead
        for n in range(len(KEYS)):
            if bit == 1 << n and taken is None:
                self.press(KEYS[n], long)
            elif bit == 1 << n and taken is not None and len(taken) < _MOST_TAKEN:
                taken.append((n + 1, long))

    def _settings_changed(self, changed: "Changes") -> None:
        for key in ("panel.display_locked", "scale.unit", "unit2.custom"):
            if key in changed:
                self._face.configure()
