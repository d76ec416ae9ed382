"""Eight comparators on weight or flow.

Every mode is a band of values, with the comparison true either inside or outside it. They are rows
of one table and not objects: a step in the load can switch all eight in one sample, and a call for
each would double the time that it takes.
"""

from array import array

from steelyard.portable import const, fast, urgent
from steelyard.settings.schema.control import SIGNS, SOURCES
from steelyard.settings.schema.setpoints import setpoint_key
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hold import Swap
    from steelyard.portable import Ints
    from steelyard.settings.settings import Snapshot
    from steelyard.weighing.reading import Reading

COUNT = const(8)
_ALL = const(0xFF)
_FAR = const(0x3C000000)
_WHEN_STABLE = const(-1)  # in place of a delay
_NEGATIVE = const(1)  # as in SIGNS
_MAGNITUDE = const(2)
_WEIGHTS = const(3)  # the first of SOURCES
_NEAR_S = const(3)

# The columns.
_NUMBER = const(0)  # from 0
_SOURCE = const(1)
_SIGN = const(2)
_LOW = const(3)
_HIGH = const(4)
_SLACK = const(5)
_TRUE_INSIDE = const(6)
_OFF_WAIT_US = const(7)
_ON_WAIT_US = const(8)
_PULSE_US = const(9)
_NEEDS_STABLE = const(10)
_NEEDS_TARE = const(11)
_CALM_FROM = const(12)  # the values that would change nothing, as last worked out
_CALM_TO = const(13)
_ROW = const(14)


def _row(number: int, settings: "Snapshot", setpoint: int) -> "list[int]":
    key = f"comparator{number}."
    mode = settings[key + "mode"]
    sign = SIGNS.index(settings[key + "sign"])
    low = high = setpoint
    if mode == "at-most":
        low = -_FAR
    elif mode == "at-least" and (setpoint or sign != _MAGNITUDE):
        high = _FAR
    elif mode in ("between", "outside"):
        low, high = sorted((low, settings[key + "value2"]))
    true_inside = mode not in ("not-equal", "outside")
    slack = settings[key + "hysteresis"]
    row = [0] * _ROW
    row[_NUMBER] = number - 1
    row[_SOURCE] = SOURCES.index(settings[key + "source"])
    row[_SIGN] = sign
    row[_LOW] = row[_CALM_FROM] = low
    row[_HIGH] = row[_CALM_TO] = high
    row[_SLACK] = slack if true_inside else -min(slack, (high - low) // 2)
    row[_TRUE_INSIDE] = true_inside
    row[_OFF_WAIT_US] = _wait_us(settings, key + "off")
    row[_ON_WAIT_US] = _wait_us(settings, key + "on")
    row[_PULSE_US] = settings[key + "pulse_ms"] * 1000
    row[_NEEDS_STABLE] = settings[key + "needs_stable"]
    row[_NEEDS_TARE] = settings[key + "needs_tare"]
    return row


def _wait_us(settings: "Snapshot", edge: str) -> int:
    when = settings[edge + "_when"]
    if when == "delay":
        return int(settings[edge + "_delay_ms"]) * 1000
    return _WHEN_STABLE if when == "stable" else 0


class Comparators:
    """In masks, bit 0 is comparator 1."""

    _end: int  # of the table
    _true: int  # the comparison, before any wait
    _switched: int  # as `bits`, but that it outlasts a pulse
    _restless: int  # those that need a look whatever the value
    _tare: int

    def __init__(self) -> None:
        self.bits = 0
        """Those that are on."""
        self._table = array("i")
        self._values = array("i", [0] * len(SOURCES))
        self._times = array("i", [0] * (2 * COUNT))  # when each turned true or false; went on
        self._end = self._true = self._switched = self._restless = self._tare = self._pulsing = 0

    def prepare(self, settings: "Snapshot") -> "Swap":
        """A comparator keeps its state through a change of its settings: outputs do not blink."""
        table = array("i")
        in_use = pulsing = 0
        in_class = settings["setpoints.class"]
        for number in range(1, COUNT + 1):
            if settings[f"comparator{number}.mode"] == "off":
                continue
            setpoint = settings[setpoint_key(number, in_class)]
            if setpoint or not settings[f"comparator{number}.skip_zero"]:
                row = _row(number, settings, setpoint)
                table.extend(array("i", row))
                in_use |= 1 << number - 1
                pulsing |= bool(row[_PULSE_US]) << number - 1

        def swap() -> None:
            self._keep_only(in_use & ~(self._switched & (pulsing ^ self._pulsing)))
            self._pulsing = pulsing
            self._table = table
            self._end = len(table)

        return swap

    @urgent
    def reset(self) -> None:
        self._keep_only(0)

    def _keep_only(self, comparators: int) -> None:
        self.bits &= comparators
        self._true &= comparators
        self._switched &= comparators
        self._restless = _ALL

    @urgent
    def near_limit(self, reading: "Reading", flow_seconds: int) -> bool:
        """Whether the weight is on its way to a limit, and fast or near enough for it to matter."""
        reach = abs(reading.flow) // (flow_seconds // _NEAR_S)
        for at in range(0, self._end if reading.flow else 0, _ROW):
            source = self._table[at + _SOURCE]
            limit = self._table[at + (_CALM_TO if reading.flow > 0 else _CALM_FROM)]
            near = abs(limit - self._values[source]) <= reach
            # The flow is slow to show its full size, so in motion any limit ahead counts.
            if source < _WEIGHTS and abs(limit) < _FAR and (near or not reading.stable):
                return True
        return False

    @fast
    def update(self, reading: "Reading", now: int) -> None:
        """Most samples change nothing, and cost only a look at one range in each row."""
        table: Ints = self._table
        values: Ints = self._values
        values[0] = reading.weight  # in the order of SOURCES
        values[1] = reading.net
        values[2] = reading.gross
        values[3] = reading.flow
        tare = int(reading.tare)
        if tare != self._tare:
            self._tare = tare
            self._restless = _ALL
        at = 0
        while at < self._end:
            if not table[at + _CALM_FROM] <= values[table[at + _SOURCE]] <= table[at + _CALM_TO]:
                self._restless |= 1 << table[at + _NUMBER]
            at += _ROW
        if self._restless:
            self._switch(self._compare(), reading.stable, now)

    @fast
    def _compare(self) -> int:
        """Works out each restless one's calm range. Returns those that turned true or false."""
        table: Ints = self._table
        values: Ints = self._values
        turned = 0
        at = 0
        while at < self._end:
            number = table[at + _NUMBER]
            if self._restless >> number & 1:
                value = values[table[at + _SOURCE]]
                sign = table[at + _SIGN]
                mirrored = sign == _NEGATIVE or (sign == _MAGNITUDE and value < 0)
                if mirrored:
                    value = -value
                slack = table[at + _SLACK] * (self._true >> number & 1)
                inside = table[at + _LOW] - slack <= value <= table[at + _HIGH] + slack
                true = int(int(inside) == table[at + _TRUE_INSIDE])
                turned |= (true ^ self._true >> number & 1) << number
                low = table[at + _LOW] - table[at + _SLACK] * true
                high = table[at + _HIGH] + table[at + _SLACK] * true
                least = high + 1 if value > high else low if value >= low else -_FAR
                most = low - 1 if value < low else high if value <= high else _FAR
                if sign == _MAGNITUDE and least <= 0:
                    least = -most
                table[at + _CALM_FROM] = -most if mirrored else least
                table[at + _CALM_TO] = -least if mirrored else most
            at += _ROW
        return turned

    @fast
    def _switch(self, turned: int, stable: bool, now: int) -> None:
        """Those that are still waiting afterwards, or giving a pulse, stay restless."""
        table: Ints = self._table
        times: Ints = self._times
        bits = int(self.bits)
        waiting = 0
        at = 0
        while at < self._end:
            number = table[at + _NUMBER]
            bit = 1 << number
            if turned & bit:
                self._true ^= bit
                times[number] = now
            if table[at + _NEEDS_TARE] and not self._tare:
                self._true &= ~bit
                self._switched &= ~bit
                bits &= ~bit
            pulse_us = table[at + _PULSE_US]
            if bits & bit and pulse_us and elapsed_us(now, times[COUNT + number]) >= pulse_us:
                bits &= ~bit
            if (self._true ^ self._switched) & bit:
                wait_us = table[at + (_ON_WAIT_US if self._true & bit else _OFF_WAIT_US)]
                unsettled = not stable and (wait_us == _WHEN_STABLE or table[at + _NEEDS_STABLE])
                if unsettled or (wait_us > 0 and elapsed_us(now, times[number]) < wait_us):
                    waiting |= bit
                else:
                    self._switched ^= bit
                    bits = bits & ~bit | self._true & bit
                    times[COUNT + number] = now
            if pulse_us:
                waiting |= bits & bit
            at += _ROW
        self._restless = waiting
        self.bits = bits
