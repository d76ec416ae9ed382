"""The belt's inputs and outputs by their functions, and its totalizer pulses."""

from steelyard.applications.belt.ledger import OWED
from steelyard.applications.belt.wide import Wide
from steelyard.hold import hold
from steelyard.portable import const, resident
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.belt.ledger import Ledger
    from steelyard.control.control import Control
    from steelyard.settings.units import Values

# Functions are the bits of one number, in these orders.
INPUTS = """alarm running clip calibration2 print zero reset_total reset_alarms start pause stop"""
EXTERNAL = const(1 << 0)
RUNNING = const(1 << 1)
CLIP = const(1 << 2)
CALIBRATION2 = const(1 << 3)
PRINT = const(1 << 4)
ZERO = const(1 << 5)
RESET_TOTAL = const(1 << 6)
RESET_ALARMS = const(1 << 7)
START = const(1 << 8)
PAUSE = const(1 << 9)
STOP = const(1 << 10)
CALIBRATION1 = const(1 << 11)  # only a master has this one
COMMANDS = const(0x7F0)
_REPEATABLE = const(0x7C0)

OUTPUTS = """low_rate high_rate low_load high_load low_speed high_speed rate_deviation deviation
alarm shutdown totalizer print_ready ready feed fast_feed weights r_cal"""
RATE_DEVIATION = const(1 << 6)
DEVIATION = const(1 << 7)
ALARM = const(1 << 8)
SHUTDOWN = const(1 << 9)
TOTALIZER = const(1 << 10)
PRINT_READY = const(1 << 11)
READY = const(1 << 12)
FEED = const(1 << 13)
FAST_FEED = const(1 << 14)
WEIGHTS = const(1 << 15)
R_CAL = const(1 << 16)
WITHOUT_WEIGHT = const(0xFFF)
"""The functions that go on when there is no weight."""

_BEHIND_MS = const(10_000)


def _wiring(settings: "Values", prefix: str, names: str) -> "list[tuple[int, int]]":
    """The bit of each function that has a terminal, and that terminal's bit."""
    numbers = [settings[prefix + name] for name in names.split()]
    return [(1 << n, 1 << number - 1) for n, number in enumerate(numbers) if number]


class Terminals:
    def __init__(self, control: "Control") -> None:
        self.active = 0
        """The input functions that a contact or a master has active."""
        self.virtual = 0
        """Those that a master has."""
        self.contacts = 0
        """The inputs as they were last seen."""
        self._control = control
        self._risen = self._held = self._offered = self._signals = 0

    def configure(self, settings: "Values") -> None:
        self._inputs = _wiring(settings, "belt_input.", INPUTS)
        self._outputs = _wiring(settings, "belt_output.", OUTPUTS)
        self.wired_inputs = sum(function for function, _ in self._inputs)
        self.wired_outputs = sum(function for function, _ in self._outputs)
        self._owned = sum({output for _, output in self._outputs})
        self._inverted = sum(settings[f"input{n + 1}.inverted"] << n for n in range(5))
        levels = sum(settings[f"belt_contact{n + 1}.level"] << n for n in range(5))
        self._repeated = _REPEATABLE & sum(f for f, contact in self._inputs if contact & levels)
        # Only a contact that moves gives a command: not power-on, and not new wiring.
        risen, held = self._risen, self._held
        self.read()
        self._risen, self._held = risen, held & self.active
        self.write(self._signals)

    def set_virtual(self, functions: int) -> None:
        with hold:
            self.virtual = functions
            self._offered |= functions
            self.read()

    @resident
    def running(self) -> "bool | None":
        """None if nothing tells: no contact is wired, and no master has ever said so."""
        known = (self.wired_inputs | self._offered) & RUNNING
        return bool(self.active & RUNNING) if known else None

    @resident
    def read(self) -> None:
        self.contacts = self._control.inputs.active
        active = self.virtual
        for function, contact in self._inputs:
            if self.contacts & contact:
                active |= function
        if not self._control.outputs.testing:
            self._risen |= active & ~self.active
        self._held = (self._held | self._risen) & active
        self.active = active

    def closed_contacts(self) -> int:
        """Of the inputs, whatever their polarity."""
        return self.contacts ^ self._inverted

    @resident
    def take_risen(self, functions: int) -> int:
        risen = self._risen & functions
        self._risen ^= risen
        return risen

    @resident
    def halting(self) -> bool:
        """Whether a stop or a pause has been given, and is yet to be taken."""
        return bool(self._risen & (PAUSE | STOP))

    @resident
    def repeating(self) -> int:
        """The commands whose level contact has been closed, and still is."""
        return self._held & self._repeated

    @resident
    def write(self, signals: int) -> None:
        self._signals = signals
        active = always = 0
        for function, output in self._outputs:
            if signals & function & WITHOUT_WEIGHT:
                always |= output
            elif signals & function:
                active |= output
        self._control.outputs.drive(self._owned, active, always)


class Pulser:
    """Pays off what is owed, a pulse at a time. If it falls behind, none is lost."""

    def __init__(self, ledger: "Ledger") -> None:
        self.busy = False
        self.on = False
        self.owed = ledger.totals[OWED]
        self._ledger = ledger
        self._since = 0

    def configure(self, settings: "Values") -> None:
        weight, length_ms = settings["belt_pulse.weight"], settings["belt_pulse.length_ms"]
        self._weight = Wide(weight)
        self._backlog = Wide(weight * (_BEHIND_MS // (2 * length_ms)))
        self._length_us = length_ms * 1000

    @resident
    def behind(self) -> bool:
        return self._backlog.below(self.owed)

    @resident
    def poll(self, now: int) -> bool:
        """Call it at every tick, and on every turn while `busy`. True if `on` has changed."""
        if self.busy and 0 <= elapsed_us(now, self._since) < self._length_us:
            return False
        self._since = now
        if self.on:
            self.on = False
            return True
        self.busy = self.on = not self.owed.below(self._weight)
        if self.on:
            self.owed.add(self._weight, -1)
            self._ledger.changed = True
        return self.on
