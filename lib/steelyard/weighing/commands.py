"""Zero and tare: when they are allowed, and waiting for a stable weight to do them."""

from steelyard import refusal
from steelyard.portable import const
from steelyard.refusal import POWER_ON_ZERO, TARE, ZERO, Refused
from steelyard.settings.units import rounded
from steelyard.weighing import state
from steelyard.weighing.curve import FINE, divisions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Settings
    from steelyard.weighing.scale import Scale

_POWER_ON_WAIT_US = const(15_000_000)


class Commands:
    """Users call the Scale, which makes this on first use."""

    def __init__(self, scale: "Scale", settings: "Settings") -> None:
        self._scale = scale
        self._settings = settings
        self._waiting_us = 0
        self._at_once = self._in_net = self._loaded = False
        self.configure()

    def configure(self) -> None:
        self._negative_net: str = self._settings["tare.negative_net"]
        self._clears_when_empty: bool = self._settings["tare.clear_when_empty"]

    def begin(self, command: str, at_once: bool, in_net: bool) -> None:
        scale = self._scale
        self._at_once = at_once
        self._in_net = in_net
        try:
            self._perform(command)
        except Refused as refused:
            wait_ms = self._settings["motion.wait_ms"]
            if refused.reason != refusal.UNSTABLE or not wait_ms:
                scale.outcome.report(command, refused.reason)
                raise
            scale.waiting = command
            self._waiting_us = wait_ms * 1000
        else:
            scale.waiting = ""
        scale.outcome.report(command, 0)

    def begin_power_on_zero(self) -> None:
        self._scale.waiting = POWER_ON_ZERO
        self._waiting_us = _POWER_ON_WAIT_US

    def wait(self, period_us: int) -> None:
        """One more sample has come while a command waits."""
        scale = self._scale
        self._waiting_us -= period_us
        if scale.reading.stable or self._waiting_us <= 0:
            self.finish()
        elif scale.waiting == POWER_ON_ZERO:
            scale.reading.invalidate(state.ZEROING)

    def finish(self) -> None:
        scale = self._scale
        command = scale.waiting
        scale.waiting = ""
        try:
            self._perform(command)
        except Refused as refused:
            scale.outcome.report(command, refused.reason)

    def key_in_tare(self, digits: int) -> None:
        settings = self._settings
        self._scale.require_weight()
        if not 0 <= digits <= settings["scale.capacity"]:
            raise Refused(refusal.OVERLOAD, "a preset tare must be from 0 to the capacity")
        self._scale.set_tare(rounded(digits, settings["scale.division"]) * FINE, True, True)

    def mind_tare(self) -> None:
        """The weight is stable: clear or lower the tare, if the settings ask for it."""
        scale = self._scale
        reading = scale.reading
        emptied = self._loaded and reading.gross <= 0
        self._loaded = reading.gross > 0
        if not reading.net_mode or reading.net >= 0:
            return
        if self._negative_net == "clear" or (emptied and self._clears_when_empty):
            scale.clear_tare()
        elif self._negative_net == "correct" and scale.taring.fine > 0:
            scale.set_tare(max(0, scale.gross_fine()), True)

    def _perform(self, command: str) -> None:
        scale = self._scale
        settings = self._settings
        scale.require_weight()
        if scale.reading.net_mode and not self._in_net:
            raise Refused(refusal.NET_MODE)
        preset = settings["tare.preset"] if command == TARE else 0
        if not (preset or self._at_once or scale.reading.stable):
            raise Refused(refusal.UNSTABLE)
        if preset:
            self.key_in_tare(preset)
        elif command == TARE:
            self._take_tare()
        else:
            zeroing = scale.zeroing
            set_zero = zeroing.set if command == ZERO else zeroing.set_at_power_on
            set_zero(scale.gross_fine() + zeroing.offset)
            scale.show_net(scale.taring.net_mode)  # which keeps the zero with it

    def _take_tare(self) -> None:
        scale = self._scale
        gross = scale.gross_fine()
        if divisions(gross) < 0:
            raise Refused(refusal.NEGATIVE_GROSS)
        if scale.reading.overload:
            raise Refused(refusal.OVERLOAD)
        scale.set_tare(gross, True)
