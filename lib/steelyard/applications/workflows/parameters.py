"""P01 to P99. Most are settings; those from 90 to 97 are the DS822's readings."""

from steelyard.hold import hold
from steelyard.portable import const, resident
from steelyard.refusal import BAD_VALUE, NO_WEIGHT, OVERLOAD, WRONG_MODE, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Pulses
    from steelyard.instrument.interfaces import Parts
    from steelyard.settings.settings import Changes
    from steelyard.weighing.reading import Reading

_GROSS_2 = const(90)
_NET_2 = const(91)
_TARE_2 = const(92)
_PULSES = const(94)
_ANALOG = const(95)
_READ_ONLY = (90, 91, 92, 95, 96, 97)


@resident
def usable(reading: "Reading") -> "Reading":
    """The same reading, or raises Refused if its weight means nothing."""
    if not reading.valid:
        raise Refused(NO_WEIGHT)
    if reading.overload or reading.underload:
        raise Refused(OVERLOAD, "the scale is underloaded" if reading.underload else "")
    return reading


class PulseCount:
    """Widens the board's 16-bit counter."""

    def __init__(self, pulses: "Pulses") -> None:
        self.value = 0
        self._pulses = pulses
        self._seen = pulses.count()

    @resident
    def poll(self, now: int) -> bool:
        count = self._pulses.count()
        if count != self._seen:
            self.value += (count - self._seen) & 0xFFFF
            self._seen = count
            if self.value > 2147483647:
                self.value -= 4294967296
        return True


def pulse_count(it: "Parts") -> PulseCount:
    """The instrument's own, which counts from the first time that it is asked for."""
    if "pulse count" not in it.notes:
        assert it.board.pulses
        it.notes["pulse count"] = PulseCount(it.board.pulses)
        it.add_chore(it.notes["pulse count"].poll)
    count: PulseCount = it.notes["pulse count"]
    return count


class Parameters:
    """A workflow's `io.p`. What it writes stays out of flash until it asks for that."""

    def __init__(self, instrument: "Parts", on_change: "Callable[[], None]") -> None:
        self._it = instrument
        self._on_change = on_change
        self._known: dict[int, int] = {}  # so that reading again allocates nothing
        self._to_try: dict[int, int] = {}  # these two wait for `settle`
        self._to_keep: dict[int, int] = {}
        self._pulses = pulse_count(instrument) if instrument.board.pulses else None

    @resident
    def __getitem__(self, number: int) -> int:
        if number in self._to_try:
            return self._to_try[number]
        if number in self._known:
            return self._known[number]
        if number == _PULSES and self._pulses:
            return self._pulses.value
        if number in _READ_ONLY:
            return self._reading(number)
        value: int = self._it.settings[key_of(number)]
        self._known[number] = value
        return value

    def __setitem__(self, number: int, value: int) -> None:
        if type(value) is not int:
            raise TypeError("a parameter holds a whole number")
        if number in _READ_ONLY or value != self[number]:
            self._change(number, value, False)

    def _change(self, number: int, value: int, keep: bool) -> None:
        if number in _READ_ONLY:
            raise Refused(WRONG_MODE, f"P{number} can only be read")
        if not -2147483648 <= value <= 2147483647:
            raise Refused(BAD_VALUE, f"P{number:02d} cannot hold {value}: it has 32 bits")
        if number == _PULSES and self._pulses:
            self._pulses.value = value
        elif keep:
            self._to_keep[number] = value
        else:
            self._to_try[number] = value
        self._on_change()

    def _reading(self, number: int) -> int:
        it = self._it
        if number == _ANALOG:
            return int(max(0, it.control.analog.level))
        if number > _TARE_2 or not (it.cells and it.cells.second):
            raise Refused(WRONG_MODE, f"this board has nothing for P{number} to read")
        reading = usable(it.cells.second.reading)
        if number == _GROSS_2:
            return reading.gross
        return reading.weight if number == _NET_2 else reading.gross - reading.weight


def key_of(number: int) -> str:
    if type(number) is not int or not 1 <= number <= 99:
        raise Refused(BAD_VALUE, f"there is no parameter {number}: they are 1 to 99")
    return f"variable{number}.value"


# These are not methods, so that `io.p` offers a workflow nothing but its items.


def keep(parameters: Parameters, number: int, value: int) -> None:
    """Set it, and have it saved with the settings."""
    parameters._change(number, value, True)
    settle(parameters)


def keep_soon(parameters: Parameters, number: int) -> None:
    """For a workflow, which must not wait."""
    parameters._change(number, parameters[number], True)


def settle(parameters: Parameters) -> None:
    """Put what workflows have written into the settings. An interjection may write meanwhile."""
    settings = parameters._it.settings
    with hold:
        kept, parameters._to_keep = parameters._to_keep, {}
        tried = parameters._to_try.copy()
    if kept:
        settings.update({key_of(number): value for number, value in kept.items()})
    settings.try_out({key_of(number): value for number, value in tried.items()})
    with hold:
        for number, value in tried.items():
            if parameters._to_try[number] == value:
                del parameters._to_try[number]


def follow(parameters: Parameters, changed: "Changes") -> None:
    for key in changed:
        if key.startswith("variable"):
            parameters._known.pop(int(key[8:-6]), None)
