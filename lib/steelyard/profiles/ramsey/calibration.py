"""The maker's menu of calibration data."""

from steelyard.applications.belt import units
from steelyard.applications.belt.results import simulated_load
from steelyard.profiles.ramsey.menus import Real, pack_steps, word
from steelyard.profiles.ramsey.rows import Packed, belt
from steelyard.registers.rows import FLOAT, LONG, Block
from steelyard.registers.writable import Setting, require_range

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.profiles.ramsey.writing import Limits
    from steelyard.settings.draft import Draft
    from steelyard.settings.units import Values

_ONE_REVOLUTION = (0.5, 3000), (1, 10000)


class _Speed(Real):
    def bounds(self, settings: "Values") -> "Limits":
        return (6, 600) if settings["belt.speed_unit"] == "m/min" else super().bounds(settings)


class _Weights(Real):
    def store(self, it: "Instrument", draft: "Draft", n: int, steps: int) -> None:
        require_range(steps, 0, draft["calibration.cell_capacity"])
        draft[self.key] = steps


def _constant(method: str) -> Packed:
    def pack(it: "Instrument", n: int, out: bytearray) -> None:
        settings = it.settings
        length = settings["belt.length_m"] * settings["belt.revolutions"]
        mass = simulated_load(settings, belt(it).meter, method) * length // 10**6
        pack_steps(out, mass, units.size(settings, "total"))

    return Packed(FLOAT, pack)


_ROWS = {
    #: The usual span test.
    138: word("belt_span.method"),
    #: The R-cal resistor.
    139: Setting(LONG, "belt_span.r_cal_ohms"),
    #: The total that an R-cal test should find.
    141: _constant("r-cal"),
    #: The test chain, in the unit of the load.
    143: Real("belt_span.chain_kg_m", "load", (0, 3000), (0, 1000)),
    #: The total that a chain test should find.
    145: _constant("chain"),
    #: The test weights, at most the cells' capacity.
    147: _Weights("belt_span.weights", "weight", (0, 90_000)),
    #: The total that a test with weights should find.
    149: _constant("weights"),
    #: The calibration interval.
    151: word("belt_span.interval_days"),
    #: The R-cal factor.
    152: Real("belt_span.r_cal_percent", 1000, (-99.99, 99.99)),
    #: The chain factor.
    154: Real("belt_span.chain_percent", 1000, (-99.99, 99.99)),
    #: The weights' factor.
    156: Real("belt_span.weights_percent", 1000, (-99.99, 99.99)),
    #: One revolution of the belt.
    158: Real("belt.length_m", "length", (1, 100_000)),
    #: The same, as measured in full.
    160: Real("belt.length_m", "length", *_ONE_REVOLUTION),
    #: Stored only: a measured part of the belt, which only the maker's keypad uses.
    162: Real("ramsey.partial_m", "length", *_ONE_REVOLUTION),
    #: One revolution again, as keyed in.
    164: Real("belt.length_m", "length", *_ONE_REVOLUTION),
    #: The revolutions in a test.
    166: word("belt.revolutions"),
    #: The seconds that the last confirmed test took.
    167: word("belt.test_s"),
    #: Auto zero tracking.
    168: word("belt_tracking.enabled"),
    #: Its range.
    169: Real("belt_tracking.range_percent", 1000, (0, 10)),
    #: Its limit.
    171: Real("belt_tracking.limit_percent", 1000, (0, 10)),
    #: The highest speed, in the unit of the speed; 6 to 600 in m/min.
    173: _Speed("belt.speed_m_s", "speed", (0.1, 10), (1, 2000)),
    #: The number of calibrations.
    175: word("belt.calibrations"),
    #: The one in use, unless an input chooses.
    176: word("belt.calibration"),
}

BLOCKS = (Block(138, 177, _ROWS),)
