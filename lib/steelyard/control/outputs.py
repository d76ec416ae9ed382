"""Digital outputs: each follows one signal, a master, or the I/O test."""

from steelyard.hold import hold
from steelyard.portable import const, resident, urgent
from steelyard.settings.schema.control import OUTPUT_FUNCTIONS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Pins
    from steelyard.hold import Swap
    from steelyard.settings.settings import Snapshot

COUNT = const(9)

# Signals are the bits of one number, in the order of OUTPUT_FUNCTIONS.
STABLE = const(1 << 1)
ZERO = const(1 << 2)
NET = const(1 << 3)
PRINTING = const(1 << 4)
NEGATIVE = const(1 << 5)
HEARTBEAT = const(1 << 6)
COMPARATORS_SHIFT = const(7)
_REMOTE = const(1 << 15)
VALID = const(1 << 16)
MOTION = const(1 << 17)
GROSS_ZERO = const(1 << 18)
NET_ZERO = const(1 << 19)
ERROR = const(1 << 20)
KEYS_SHIFT = const(21)  # from here on, the functions are those of control.key_outputs


class Outputs:
    """In masks of outputs, bit 0 is output 1."""

    _owned = _driven = _alarms = 0
    forced = 0
    """These obey `set_remote` alone, whatever their function."""

    def __init__(self, pins: "Pins") -> None:
        self.active = 0
        self.testing = False
        self.permitted = False
        """False without a valid weight, and for a second after an error in the firmware."""
        self.remote_controlled = 0
        """The outputs whose function is `remote`."""
        self.wanted = 0
        """The signals that any output follows."""
        self._pins = pins
        self._follows: list[int] = []
        self.inverted = 0
        self._signals = 0
        self.remote = self._tested = self._disabled = self._keys = 0

    def prepare(self, settings: "Snapshot") -> "Swap":
        keys = [f"output{n + 1}." for n in range(COUNT)]
        follows = [1 << OUTPUT_FUNCTIONS.index(settings[key + "function"]) for key in keys]
        inverted = sum(settings[key + "inverted"] << n for n, key in enumerate(keys))

        def swap() -> None:
            self._follows = follows
            self.inverted = inverted
            self.wanted = sum(set(follows)) & ~1
            self.remote_controlled = self._following(_REMOTE)
            self.remote &= self.remote_controlled | self.forced
            self._write()

        return swap

    @resident
    def follow(self, signals: int) -> None:
        """Without VALID, what a master had set is forgotten. The weighing must be held."""
        self._signals = signals
        self.permitted = bool(signals & VALID)
        self._write()

    def set_remote(self, outputs: int) -> None:
        with hold:
            self.remote = outputs & (self.remote_controlled | self.forced)
            self._write()

    @urgent
    def drive(self, owned: int, active: int, alarms: int = 0) -> None:
        """An application takes `owned` from their functions.

        What is `active` falls with the weight, and stays off until the next call. `alarms` are
        active with or without a weight.
        """
        with hold:
            self._owned = owned
            self._driven = active
            self._alarms = alarms
            self._write()

    def disable(self, outputs: int) -> None:
        """Keep these inactive, and no others."""
        with hold:
            self._disabled = outputs
            self._write()

    def show_keys(self, signals: int) -> None:
        with hold:
            self._keys = signals
            self._write()

    def test(self, testing: bool) -> None:
        """During the test, the outputs obey `set_tested` alone."""
        if testing != self.testing:
            with hold:
                self.testing = testing
                self._tested = 0
                self._write()

    def set_tested(self, number: int, active: bool) -> None:
        bit = 1 << number - 1
        with hold:
            self._tested = self._tested | bit if active else self._tested & ~bit
            self._write()

    def _following(self, signals: int) -> int:
        outputs = 0
        for n in range(COUNT):
            if self._follows[n] & signals:
                outputs |= 1 << n
        return outputs

    def _write(self) -> None:
        if not self._signals & VALID:
            self.remote = self._tested = self._keys = self._driven = 0
        asked = self._following(self._signals | self._keys) | self.remote
        asked = asked & ~self._owned | (self._driven | self._alarms) & self._owned
        asked = asked & ~self.forced | self.remote & self.forced
        self.active = self._tested if self.testing else asked & ~self._disabled
        self._pins.write_outputs(self.active ^ self.inverted)
