"""Digital inputs: polarity and debounce."""

from steelyard.portable import const, resident
from steelyard.settings.schema.control import FIRST_HELD, INPUT_FUNCTIONS
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Pins
    from steelyard.hold import Swap
    from steelyard.settings.settings import Snapshot

COUNT = const(5)


class Inputs:
    """Only a contact that moves makes an edge: not power-on, and not a change of polarity."""

    def __init__(self, pins: "Pins") -> None:
        self.active = 0
        """Bit 0 is input 1."""
        self.functions: list[str] = []
        self.enabling = 0
        """Those that enable the comparators."""
        self._pins = pins
        self._closed = self._seen = pins.read_inputs()
        self._inverted = 0
        self._debounce_us: list[int] = []
        self._changed_at = [0] * COUNT

    def prepare(self, settings: "Snapshot") -> "Swap":
        keys = [f"input{n + 1}." for n in range(COUNT)]
        functions = [settings[key + "function"] for key in keys]
        debounce_us = [settings[key + "debounce_ms"] * 1000 for key in keys]
        inverted = sum(settings[key + "inverted"] << n for n, key in enumerate(keys))
        enabling = sum(1 << n for n in range(COUNT) if functions[n] == "enable-comparators")

        def swap() -> None:
            self.functions = functions
            self.enabling = enabling
            self._debounce_us = debounce_us
            self._inverted = inverted
            self.active = self._closed ^ inverted

        return swap

    def with_function(self, function: str) -> int:
        return sum(1 << n for n, name in enumerate(self.functions) if name == function)

    def any_held(self) -> bool:
        return max(map(INPUT_FUNCTIONS.index, self.functions)) >= FIRST_HELD

    @resident
    def poll(self, now: int) -> int:
        """The inputs that have just become active."""
        seen = self._pins.read_inputs()
        return 0 if seen == self._seen == self._closed else self._debounce(seen, now)

    def _debounce(self, seen: int, now: int) -> int:
        for n in range(COUNT):
            bit = 1 << n
            if (seen ^ self._seen) & bit:
                self._changed_at[n] = now
            unsettled = (seen ^ self._closed) & bit
            if unsettled and elapsed_us(now, self._changed_at[n]) >= self._debounce_us[n]:
                self._closed ^= bit
        self._seen = seen
        before = self.active
        self.active = self._closed ^ self._inverted
        return self.active & ~before
