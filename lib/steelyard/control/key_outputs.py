"""Outputs that show a key being pressed, whether by a finger, an input or a master."""

from steelyard.portable import const
from steelyard.settings.schema.control import OUTPUT_FUNCTIONS
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.control.outputs import Outputs

_SHOWN_US = const(500_000)
_KEY_OF_INPUT = {"clear-tare": "clear", "tare-again": "tare"}


class KeyOutputs:
    def __init__(self, outputs: "Outputs") -> None:
        self._outputs = outputs
        self._signals = 0
        self._since: int | None = None

    def press(self, name: str) -> bool:
        """`name` is a key or an input's function. True if `poll` must now begin to be called."""
        function = "key-" + _KEY_OF_INPUT.get(name, name)
        if function not in OUTPUT_FUNCTIONS:
            return False
        idle = not self._signals
        self._signals = 1 << OUTPUT_FUNCTIONS.index(function)
        self._since = None
        self._outputs.show_keys(self._signals)
        return idle

    def poll(self, now: int) -> bool:
        if self._since is None:
            self._since = now
        if elapsed_us(now, self._since) >= _SHOWN_US:
            self._signals = 0
            self._outputs.show_keys(0)
        return bool(self._signals)
