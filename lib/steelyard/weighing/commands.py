"""Zero and tare: when they are allowed, and waiting for a stable weight to do them."""

from steelyard import refusal
from steelyard.hold import hold
from steelyard.portable import const, seldom, urgent
from steelyard.refusal import POWER_ON_ZERO, TARE, ZERO, Refused
from steelyard.settings.units import rounded
from steelyard.weighing import state
from steelyard.weighing.curve import FINE, divisions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hold import Swap
    from steelyard.settings.settings import Snapshot
    from steelyard.weighing.scale import Scale

_POWER_ON_WAIT_US = const(15_000_000)
_BAD_PRESET = "a preset tare must be from 0 to the capacity"


class Commands:
    """Users call the Scale."""

    _negative_net: str
    _clears_when_empty: bool
    _wait_us: int
    _preset: int
    _preset_fine: int

    def __init__(self, scale: "Scale") -> None:
        self._scale = scale
        self._waiting_us = 0
        self._at_once = self._in_net = self._loaded = False

    def prepare(self, settings: "Snapshot") -> "Swap":
        negative_net = settings["tare.negative_net"]
        clears_when_empty = settings["tare.clear_when_empty"]
        wait_ms = settings["motion.wait_ms"]
        preset = settings["tare.preset"]
        preset_fine = rounded(preset, settings["scale.division"]) * FINE

        def swap() -> None:
            self._negative_net = negative_net
            self._clears_when_empty = clears_when_empty
            self._wait_us = wait_ms * 1000
            self._preset = preset
            self._preset_fine = preset_fine

        return swap

    def begin(self, command: str, at_once: bool, in_net: bool) -> None:
        scale = self._scale
        with hold:
            scale.refresh()
            self._at_once = at_once
            self._in_net = in_net
            reason = self._perform(command)
            if reason == refusal.UNSTABLE and self._wait_us:
                reason = 0
                scale.waiting = command
                self._waiting_us = self._wait_us
            elif not reason:
                scale.waiting = ""
        scale.outcome.report(command, reason)
        if reason:
            keyed = reason == refusal.OVERLOAD and self._preset
            raise Refused(reason, _BAD_PRESET if keyed else "")
        scale.keep()

    def begin_power_on_zero(self) -> None:
        self._scale.waiting = POWER_ON_ZERO
        self._waiting_us = _POWER_ON_WAIT_US

    @urgent
    def wait(self, period_us: int) -> None:
        """One more sample has come while a command waits. Only the loop carries it out."""
        scale = self._scale
        self._waiting_us = max(0, self._waiting_us - period_us)
        if (scale.reading.stable or not self._waiting_us) and not hold.interjecting:
            self.finish()
        elif scale.waiting == POWER_ON_ZERO:
            scale.reading.invalidate(state.ZEROING)

    @seldom
    def finish(self) -> None:
        scale = self._scale
        with hold:
            command = scale.waiting
            scale.waiting = ""
            reason = self._perform(command)
        if reason:
            scale.outcome.report(command, reason)

    def key_in_tare(self, digits: int) -> None:
        scale = self._scale
        scale.require_weight()
        if not 0 <= digits <= scale.capacity:
            raise Refused(refusal.OVERLOAD, _BAD_PRESET)
        scale.set_tare(rounded(digits, scale.division) * FINE, True, True)

    @urgent
    def mind_tare(self) -> None:
        """The weight is stable: clear or lower the tare, if the settings ask for it."""
        scale = self._scale
        reading = scale.reading
        emptied = self._loaded and reading.gross <= 0
        self._loaded = reading.gross > 0
        if not reading.net_mode or reading.net >= 0:
            return
        with hold:
            if self._negative_net == "clear" or (emptied and self._clears_when_empty):
                scale.clear_tare()
            elif self._negative_net == "correct" and scale.taring.fine > 0:
                scale.set_tare(max(0, scale.gross_fine()), True)

    def _perform(self, command: str) -> int:
        """Under the hold. Returns the reason if it is refused: raising takes too long."""
        scale = self._scale
        reading = scale.reading
        if not reading.valid:
            return scale.signal_fault() or refusal.NO_WEIGHT
        if reading.net_mode and not self._in_net:
            return refusal.NET_MODE
        gross = scale.gross_fine()
        if command == TARE and self._preset:
            if not 0 <= self._preset <= scale.capacity:
                return refusal.OVERLOAD
            scale.set_tare(self._preset_fine, True, True)
        elif not (self._at_once or reading.stable):
            return refusal.UNSTABLE
        elif command != TARE:
            if not scale.zeroing.set(gross + scale.zeroing.offset, command != ZERO):
                return refusal.OUTSIDE_ZERO_RANGE
            scale.show_net(reading.net_mode)  # which keeps the zero with it
        elif divisions(gross) < 0:
            return refusal.NEGATIVE_GROSS
        elif reading.overload:
            return refusal.OVERLOAD
        else:
            scale.set_tare(gross, True)
        return 0
