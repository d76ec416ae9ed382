"""Registers 212-227: the key, the totals and the F parameters."""

from steelyard.profiles.dingsong.sensors import coefficient_register, zero_register
from steelyard.records import totals
from steelyard.refusal import BAD_VALUE, Refused
from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.registers.writable import Setting, require_range
from steelyard.settings.schema import APPLICATION, BASIC, CALIBRATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

_WORKFLOWS = "workflows"
_DIVISIONS = (1, 2, 5, 10, 20, 50, 100)
_ZERO_PERCENTS = (0, 1, 2, 5, 10, 20, 50, 99)


def _press(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    if value:
        from steelyard.profiles.dingsong.keys import press

        draft.then(lambda: press(it, value))


def _read_count(it: "Instrument", n: int) -> int:
    return min(0xFFFF, it.totals.count)


def _write_count(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    if value != _read_count(it, n):
        totals.key_in_count(draft, value)


def _write_total(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    totals.key_in_weight(draft, value)


def _write_division(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    if value not in _DIVISIONS:
        raise Refused(BAD_VALUE)
    draft["scale.division"] = value


def _read_decimals(it: "Instrument", n: int) -> int:
    return int(it.settings["dingsong.flow_decimals"]) << 8 | it.scale.decimals


def _write_decimals(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    draft["scale.decimals"] = value & 0xFF
    draft["dingsong.flow_decimals"] = value >> 8


def _range_code(percent: int) -> int:
    """That of the narrowest range that takes in `percent`."""
    return sum(choice < percent for choice in _ZERO_PERCENTS)


def _read_zero_range(it: "Instrument", n: int) -> int:
    settings = it.settings
    by_key = _range_code(settings["zero.range_percent"]) if settings["zero.remote"] else 0
    return 10 * _range_code(settings["zero.power_on_percent"]) + by_key


def _write_zero_range(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, 99)
    draft["zero.power_on_percent"] = _ZERO_PERCENTS[min(7, value // 10)]
    draft["zero.remote"] = value % 10 != 0
    if value % 10:
        draft["zero.range_percent"] = _ZERO_PERCENTS[min(7, value % 10)]


def _read_tracking(it: "Instrument", n: int) -> int:
    tenths: int = it.settings["dingsong.tracking_tenths"]
    whole: int = it.settings["tracking.range_d"]
    return tenths if (tenths + 9) // 10 == whole else min(99, 10 * whole)


def _write_tracking(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    draft["dingsong.tracking_tenths"] = value
    draft["tracking.range_d"] = (value + 9) // 10


def _read_process(it: "Instrument", n: int) -> int:
    chosen = it.settings["application.kind"] == _WORKFLOWS
    return int(it.settings["workflow.recipe"]) if chosen else 0


def _select_process(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    if value:
        draft["workflow.recipe"] = value
        draft["application.kind"] = _WORKFLOWS
    elif draft["application.kind"] == _WORKFLOWS:
        draft["application.kind"] = "none"


_ROWS = {
    #: Write a [key's number](#keys), in a request of its own. Reads 0.
    212: Register(WORD, lambda it, n: 0, _press),
    #: How many weighings are in the [totals](../control.md#totals). It reads 65535 at most.
    213: Register(WORD, _read_count, _write_count, APPLICATION),
    #: F01. `scale.division`: 1, 2, 5, 10, 20, 50 or 100.
    214: Register(WORD, lambda it, n: it.scale.division, _write_division, CALIBRATION),
    #: F02. Low byte: `scale.decimals`. High byte: the decimals of register 208. Each 0 to 4.
    215: Register(WORD, _read_decimals, _write_decimals, CALIBRATION),
    #: F04. Tens: `zero.power_on_percent`. Units: `zero.range_percent`. 1 to 7 are 1, 2, 5, 10, 20,
    #: 50 and 99 %. 0 is off; in the units it clears `zero.remote`.
    216: Register(WORD, _read_zero_range, _write_zero_range, BASIC),
    #: F05, 0 to 99 tenths of a division. It is rounded up to give `tracking.range_d`.
    217: Register(WORD, _read_tracking, _write_tracking, BASIC),
    #: F19. 1 to 15 makes [workflows](../workflows.md) the application, and is their
    #: `workflow.recipe`. 0 ends them.
    218: Register(WORD, _read_process, _select_process, APPLICATION),
    #: F11.
    219: Setting(WORD, "motion.range_d"),
    #: Calibration coefficient of scale 1: the digits that 10,000,000 counts weigh.
    220: coefficient_register(1),
    #: The accumulated weight.
    222: Register(LONG, lambda it, n: it.totals.weight, _write_total, APPLICATION),
    #: The calibrated zero of scale 1, in counts.
    224: zero_register(1),
    #: F03.
    226: Setting(LONG, "scale.capacity"),
}

BLOCKS = (Block(212, 227, _ROWS),)
