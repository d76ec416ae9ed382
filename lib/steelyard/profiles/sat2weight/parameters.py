"""Registers 100-299: basic parameters and calibration."""

from steelyard.portable import const
from steelyard.profiles.sat2weight.live import PVV_PER_UNIT
from steelyard.profiles.sat2weight.steps import read_step, take_step
from steelyard.registers.rows import LONG, Block, Register
from steelyard.registers.writable import ON_OFF, Setting, require_range
from steelyard.settings.schema import BASIC, CALIBRATION
from steelyard.settings.schema.weighing import INPUT_RANGES
from steelyard.settings.units import digit_mass, rounded
from steelyard.weighing import calibration
from steelyard.weighing.fixed import LARGEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

_MAX_DIVISIONS = const(200_000)
_RATES = (50, 60, 100, 120, 200, 240, 400, 480, 800, 960)


def _write_preset_tare(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, draft["scale.capacity"])
    draft["tare.preset"] = value


def _read_rate(it: "Instrument", n: int) -> int:
    distances = [abs(rate - it.settings["converter.rate_hz"]) for rate in _RATES]
    return distances.index(min(distances))


def _write_rate(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, len(_RATES) - 1)
    draft["converter.rate_hz"] = _RATES[value]


def _write_capacity(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, draft["scale.division"] * _MAX_DIVISIONS)
    draft["scale.capacity"] = value


def _read_zero(it: "Instrument", n: int) -> int:
    return rounded(it.settings["calibration.zero_mvv"] or 0, PVV_PER_UNIT)


def _key_in_zero(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, 150_000)
    calibration.set_zero(it.scale, draft, value * PVV_PER_UNIT)


def _read_cell_capacity(it: "Instrument", n: int) -> int:
    return min(LARGEST, rounded(it.settings["calibration.cell_capacity"], digit_mass(it.settings)))


def _write_cell_capacity(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 1, 999_999)
    draft["calibration.cell_capacity"] = value * digit_mass(draft)


_BASIC = {
    #: PWR-On Zero.
    100: Setting(LONG, "zero.power_on_percent"),
    #: Remote Zero.
    102: Setting(LONG, "zero.remote", ON_OFF),
    #: Zero Range.
    104: Setting(LONG, "zero.range_percent"),
    #: Remote Tare.
    106: Setting(LONG, "tare.remote", ON_OFF),
    #: Tare Record.
    108: Setting(LONG, "tare.keep", ON_OFF),
    #: NetSign COR.
    110: Setting(LONG, "tare.negative_net", ("off", "correct", "clear")),
    #: Preset Tare. `tare.preset`: 0 to the capacity.
    112: Register(LONG, lambda it, n: it.settings["tare.preset"], _write_preset_tare, BASIC),
    #: STAB Range.
    114: Setting(LONG, "motion.range_d"),
    #: STAB Timer.
    116: Setting(LONG, "motion.time_ms", limits=(1, 5000)),
    #: TrZero Range.
    118: Setting(LONG, "tracking.range_d"),
    #: TrZero Time.
    120: Setting(LONG, "tracking.time_ms"),
    #: Digit-Filter.
    122: Setting(LONG, "filter.level"),
    #: Adv. Filter.
    124: Setting(LONG, "filter.steady_d"),
    #: AD Sample Rate. `converter.rate_hz`: 0-9 for 50, 60, 100, 120, 200, 240, 400, 480, 800,
    #: 960. The converter runs at the nearest rate it has.
    126: Register(LONG, _read_rate, _write_rate, BASIC),
    #: Input Range. It sets status bit 12 and whether a falling signal may be calibrated; the
    #: converter's own range does not change.
    128: Setting(LONG, "converter.input_range", INPUT_RANGES),
}

_FORMAT = {
    #: Unit.
    200: Setting(LONG, "scale.unit", ("t", "kg", "g", "lb")),
    #: Decimal.
    202: Setting(LONG, "scale.decimals"),
    #: Division.
    204: Setting(LONG, "scale.division"),
    #: Full Scale. `scale.capacity`: 0 to 200,000 divisions, and at most 999999.
    206: Register(LONG, lambda it, n: it.settings["scale.capacity"], _write_capacity, CALIBRATION),
    #: Write 1 to calibrate zero with the scale empty. Reads the cell voltage.
    210: Register(LONG, read_step, take_step, CALIBRATION),
    #: The calibrated zero in 0.0001 mV, 0 to 150000.
    212: Register(LONG, _read_zero, _key_in_zero, CALIBRATION),
}

_POINT = {
    #: Weight CP#. Write the load on the scale to calibrate this point and drop the later ones.
    #: Reads the present voltage above the point before.
    214: Register(LONG, read_step, take_step, CALIBRATION),
}

_THEORY_AND_FLOW = {
    #: LC mV/V, four decimals.
    224: Setting(LONG, "calibration.cell_mvv", limits=(1, 100_000)),
    #: LC Capacity. `calibration.cell_capacity`: 1 to 999999.
    226: Register(LONG, _read_cell_capacity, _write_cell_capacity, CALIBRATION),
    #: Use T-CAL.
    228: Setting(LONG, "calibration.theoretical", ON_OFF),
    #: Correct Coef, five decimals.
    230: Setting(LONG, "calibration.coefficient"),
    #: Flow SampleWindow.
    232: Setting(LONG, "flow.window_ms"),
    #: Max Flowrate.
    234: Setting(LONG, "flow.maximum"),
    #: Flowrate Unit.
    236: Setting(LONG, "flow.per", ("hour", "minute")),
}

BLOCKS = (
    Block(100, 199, _BASIC),
    Block(200, 213, _FORMAT),
    Block(214, 223, _POINT, stride=2, n=1),
    Block(224, 299, _THEORY_AND_FLOW),
)
