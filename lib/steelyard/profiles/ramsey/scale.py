"""The maker's menus for the display and the scale's data."""

from steelyard.profiles.ramsey.menus import COUNTS_PER_MVV, Real, counts_of, imperial, word
from steelyard.profiles.ramsey.rows import belt
from steelyard.refusal import BAD_VALUE, Refused
from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.registers.writable import Setting, require_range
from steelyard.settings.units import rounded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.profiles.ramsey.writing import Limits
    from steelyard.settings.draft import Draft
    from steelyard.settings.units import Values

_UNIT_KEYS = ("total", "rate", "weight", "length", "speed")
_FAMILIES = {"metric": "t t/h kg m m/s", "english": "ton ton/h lb ft ft/min", "mixed": ""}


class _Family(Setting):
    def write(self, it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        super().write(it, draft, n, value)
        if draft[self.key] != it.settings[self.key]:
            for quantity, unit in zip(_UNIT_KEYS, _FAMILIES[draft[self.key]].split()):
                draft[f"belt.{quantity}_unit"] = unit


class _WeightUnit(Setting):
    def write(self, it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        if value == 1:
            raise Refused(BAD_VALUE)
        super().write(it, draft, n, value)


class _Span(Real):
    """Of the calibration in use."""

    def pack(self, it: "Instrument", n: int, out: bytearray) -> None:
        super().pack(it, belt(it).selected, out)

    def store(self, it: "Instrument", draft: "Draft", n: int, steps: int) -> None:
        super().store(it, draft, belt(it).selected, steps)


class _Idler(Real):
    def size(self, settings: "Values") -> "tuple[int, int]":
        return 25_400 if imperial(settings, "length") else 1000, 1

    def bounds(self, settings: "Values") -> "Limits":
        italian = settings["ramsey.language"] == 2 and not imperial(settings, "length")
        return (50, 25000) if italian else super().bounds(settings)


class _Cell(Real):
    """A figure from the data sheet, which a scale that has no calibration points then weighs by."""

    def size(self, settings: "Values") -> "tuple[int, int]":
        n, d = super().size(settings)
        return n * (settings["belt_span.cells"] if self.other_limits else 1), d

    def store(self, it: "Instrument", draft: "Draft", n: int, steps: int) -> None:
        draft[self.key] = steps
        if not draft["calibration.points"]:
            draft["calibration.theoretical"] = True


def _zero(it: "Instrument", n: int) -> int:
    return counts_of(it, belt(it).meter.zero)


def _set_zero(it: "Instrument", draft: "Draft", n: int, counts: int) -> None:
    if counts != _zero(it, n) & 0xFFFFFFFF:
        require_range(counts, 0, 120_000)
        draft[belt(it).meter.calibration + "zero_mvv"] = rounded(counts * 10**9, COUNTS_PER_MVV)


_ROWS = {
    #: The zero in use, 0 to 120000, in counts of 1/30000 mV/V. `belt_cal1.zero_mvv`.
    89: Register(LONG, _zero, _set_zero),
    #: The span in use, where 5000000 is 1.
    91: _Span("belt_cal#.span", 2, (500_000, 45_000_000)),
    #: A change to 0 or 1 sets all the units.
    95: _Family(WORD, "ramsey.units", ("metric", "english", "mixed")),
    #: The unit of totals.
    96: word("belt.total_unit"),
    #: The unit of lengths.
    97: word("belt.length_unit"),
    #: The unit of the rate.
    98: word("belt.rate_unit"),
    #: The unit of weights.
    99: _WeightUnit(WORD, "belt.weight_unit", ("kg", "refused", "lb")),
    #: Stored only: the language. All text is English.
    100: word("ramsey.language"),
    #: The time format.
    101: word("belt_report.hours"),
    #: The date format.
    102: word("belt_report.date"),
    #: The display's third line.
    103: word("ramsey.line3"),
    #: Rate damping.
    104: word("belt.rate_damping_s"),
    #: Load damping.
    105: word("belt.load_damping_s"),
    #: Speed damping.
    106: word("belt.speed_damping_s"),
    #: The unit of the speed.
    107: word("belt.speed_unit"),
    #: The capacity, in the unit of the rate; if that is %, in the unit of totals an hour.
    109: Real("belt.capacity_t_h", "capacity", (1, 200_000)),
    #: The division.
    111: word("belt.division"),
    #: Stored only: the scale model, whose dimensions only the maker has.
    112: word("ramsey.model"),
    #: The idler spacing in mm or inches; up to 25000 mm in Italian.
    113: _Idler("belt.idler_m", "length", (50, 2500), (2, 120)),
    #: The incline in degrees.
    115: Real("belt.angle_deg", 1000, (-25, 25)),
    #: The capacity of one cell.
    117: _Cell("calibration.cell_capacity", "weight", (1, 5000), (1, 15000)),
    #: The cells' sensitivity in mV/V.
    119: _Cell("calibration.cell_mvv", 10_000, (0.5, 3.5)),
}
_CELLS = {
    #: The resistance of cell #.
    121: Real("belt_cell#.ohms", 1000, (10, 2000)),
}
_SPEED = {
    #: The speed input.
    133: word("belt.speed_input"),
    #: The dead band.
    134: Real("belt.dead_band_percent", 1000, (0, 5)),
}

BLOCKS = (Block(89, 120, _ROWS), Block(121, 132, _CELLS, stride=2, n=1), Block(133, 137, _SPEED))
