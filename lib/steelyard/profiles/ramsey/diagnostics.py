"""The maker's diagnostic menu, which has the speed calibration and the clock too."""

from steelyard import __version__
from steelyard.applications.belt import units
from steelyard.applications.belt.speed import pulses_in_test
from steelyard.portable import const
from steelyard.profiles.ramsey.menus import Real, counts_of, dial, hour_of, word
from steelyard.profiles.ramsey.rows import Packed, belt, pack_ratio
from steelyard.refusal import LOCKED, Refused
from steelyard.registers.rows import FLOAT, LONG, TEXT, WORD, Block, Register
from steelyard.registers.writable import require_range
from steelyard.settings.schema import MAINTENANCE
from steelyard.settings.units import rounded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft
    from steelyard.settings.units import Values

_KEYED_S = const(60)
_KEYED = "ramsey time"


class _TestLength(Real):
    """The test keeps its pulses, so each comes to stand for another distance."""

    def size(self, settings: "Values") -> "tuple[int, int]":
        return units.size(settings, "length")[0], settings["belt.revolutions"]

    def store(self, it: "Instrument", draft: "Draft", n: int, steps: int) -> None:
        draft["belt.pulse_mm"] = rounded(draft["belt.pulse_mm"] * steps, draft[self.key])
        draft[self.key] = steps


def _signal(it: "Instrument", net: bool) -> int:
    meter = belt(it).meter
    above = it.reading.signal - (meter.zero + meter.tracked if net else 0)
    return counts_of(it, above) if it.reading.valid else 9_999_999


def _pack_millivolts(it: "Instrument", n: int, out: bytearray) -> None:
    try:
        it.scale.require_signal()
        pack_ratio(out, it.scale.curve.voltage(it.reading.signal), 10_000)
    except Refused:
        out[:4] = b"\x7f\xc0\0\0"


def _test_pulses(settings: "Values") -> int:
    return pulses_in_test(units.Overlay(settings, {"belt.speed_input": "pulses"}))


def _set_pulses(it: "Instrument", draft: "Draft", n: int, pulses: int) -> None:
    require_range(pulses, 1, 1_000_000)
    if pulses != _test_pulses(draft):
        nanometres = draft["belt.length_m"] * draft["belt.revolutions"] * 1000
        draft["belt.pulse_mm"] = rounded(nanometres, pulses)


def _text(text: str, words: int) -> Packed:
    def pack(it: "Instrument", n: int, out: bytearray) -> None:
        out[: 2 * words] = (text.encode() + bytes(2 * words))[: 2 * words]

    return Packed(TEXT, pack, None if text else _refuse, words=words)


def _refuse(it: "Instrument", draft: "Draft", n: int, data: bytes) -> None:
    raise Refused(LOCKED)


def _time(it: "Instrument", notes: "dict[str, tuple[int, list[int]]]") -> "list[int]":
    """Day, month, year, hour and minute: the clock's, or what has just been written."""
    clock = belt(it).clock
    if _KEYED in notes and 0 <= clock.uptime_s - notes[_KEYED][0] < _KEYED_S:
        return notes[_KEYED][1][:]
    return [clock.day, clock.month, clock.year, clock.minute // 60, clock.minute % 60]


def set_clock(it: "Instrument") -> None:
    day, month, year, hour, minute = _time(it, it.notes)
    belt(it).clock.set(year, month, day, hour, minute)
    it.notes.pop(_KEYED, None)


def _clock(part: int, low: int, high: int) -> Register:
    def read(it: "Instrument", n: int) -> int:
        value = _time(it, it.notes)[part]
        return dial(it.settings, value) if part == 3 else value

    def write(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        require_range(value, low, high)
        time = _time(it, draft.notes)
        time[part] = hour_of(draft, value, time[part]) if part == 3 else value
        draft.notes[_KEYED] = belt(it).clock.uptime_s, time

    return Register(WORD, read, write, MAINTENANCE)


_ACCESS = word("ramsey.access")


_ROWS = {
    #: The access level, as at 353.
    178: Register(WORD, _ACCESS.read),
    #: The signal, in the counts of 89. Without a valid weight it is 9999999.
    179: Register(LONG, lambda it, n: _signal(it, False)),
    #: The same, above the zero.
    181: Register(LONG, lambda it, n: _signal(it, True)),
    #: The signal in mV, as it would be at 5 V.
    183: Packed(FLOAT, _pack_millivolts),
    #: Stored only: the zero of that reading, which needs none here.
    185: word("ramsey.cell_zero"),
    #: Stored only: its span.
    186: word("ramsey.cell_span"),
    #: The prescaler, which is 1.
    187: Register(WORD, lambda it, n: 1),
    #: The pulses in a test, 1 to 1000000. It sets `belt.pulse_mm`.
    188: Register(LONG, lambda it, n: _test_pulses(it.settings), _set_pulses),
    #: The length of a test. Its pulses stay, so it sets `belt.pulse_mm` too.
    190: _TestLength("belt.length_m", "length", (1, 100_000)),
    #: Refused: the service password. There is no keypad menu for it to guard. It reads 0.
    192: _text("", 5),
    #: Refused: the operator password, likewise.
    197: _text("", 5),
    #: Steelyard's version.
    202: _text(__version__, 6),
    #: The day, 1 to 31. What is written to these five waits a minute for command bit 13.
    208: _clock(0, 1, 31),
    #: The month, 1 to 12.
    209: _clock(1, 1, 12),
    #: The year, 1997 to 2096. It reads 1970 until the clock is set.
    210: _clock(2, 1997, 2096),
    #: The hour, 0 to 23; or 1 to 12, within the same half of the day.
    211: _clock(3, 0, 23),
    #: The minute, 0 to 59.
    212: _clock(4, 0, 59),
}

BLOCKS = (Block(178, 214, _ROWS),)
