"""Registers 1646-1803: one three-point table, seen as DAC codes, as volts and as milliamps."""

from steelyard.control.analog import CURRENT_TRIM, STANDARD, VOLTAGE_TRIM
from steelyard.portable import const
from steelyard.profiles.dini.rows import unused
from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.registers.writable import require_range
from steelyard.settings.schema import COMMUNICATION, MAINTENANCE
from steelyard.settings.units import rounded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft
    from steelyard.settings.units import Values

_VOLTS = "user-voltage"
_MILLIAMPS = "user-current"
_TRIMS = {_VOLTS: (VOLTAGE_TRIM, 10000), _MILLIAMPS: (CURRENT_TRIM, 20000)}
_PLACES = ("underload", "zero", "middle", "full", "overload")  # 1 to 3 have a weight
_MIDDLE = const(2)
_HIGHEST = const(24000)


def _mode(values: "Values") -> str:
    return _VOLTS if values["analog.mode"] in ("0-10V", _VOLTS) else _MILLIAMPS


def _code(values: "Values", mode: str, level: int) -> int:
    trim = sorted(values[_TRIMS[mode][0]])
    (code0, level0), (code1, level1) = trim[0], trim[-1]
    code = code0 + rounded((level - level0) * (code1 - code0), level1 - level0 or 1)
    return max(0, min(0xFFFF, int(code)))


def _level(values: "Values", mode: str, code: int) -> int:
    trim = sorted(values[_TRIMS[mode][0]])
    (code0, level0), (code1, level1) = trim[0], trim[-1]
    level = level0 + rounded((code - code0) * (level1 - level0), code1 - code0 or 1)
    return max(0, min(_HIGHEST, int(level)))


def present_tenths(it: "Instrument", mode: str) -> int:
    return rounded(_level(it.settings, mode, it.control.analog.code), 100)


def _weight(values: "Values", place: int) -> int:
    weight: int | None = values[f"analog.{_PLACES[place]}_weight"]
    if weight is None and place == _MIDDLE:
        return (_weight(values, 1) + _weight(values, 3)) // 2
    return int(values["scale.capacity"]) if weight is None else weight


def _levels(values: "Values", mode: str) -> "list[int]":
    """The five levels, or what the same DAC codes would give in the other mode."""
    user = [values[f"analog.{name}_level"] for name in ("min", "zero", "full", "max")]
    lowest, zero, full, highest = STANDARD.get(values["analog.mode"], user)
    under, middle, over = (values[f"analog.{_PLACES[place]}_level"] for place in (0, 2, 4))
    if values["analog.middle_weight"] is None:
        middle = (zero + full) // 2
    levels = [lowest if under is None else under, zero, middle, full]
    levels.append(highest if over is None else over)
    now = _mode(values)
    return [at if mode == now else _level(values, mode, _code(values, now, at)) for at in levels]


def _set_level(draft: "Draft", mode: str, place: int, level: int) -> None:
    """The table written to decides whether the output is a voltage or a current."""
    levels = _levels(draft, mode)
    levels[place] = level
    if place == _MIDDLE:
        draft["analog.middle_weight"] = _weight(draft, _MIDDLE)
    draft["analog.mode"] = mode
    for name, each in zip(_PLACES, levels):
        draft[f"analog.{name}_level"] = each
    bent = draft["analog.middle_weight"] is not None
    followed = levels[1:4] if bent else levels[1:4:2]
    draft["analog.min_level"] = min(followed)
    draft["analog.max_level"] = max(followed)


def _write_weight(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    if n == _MIDDLE:
        draft["analog.middle_level"] = _levels(draft, _mode(draft))[_MIDDLE]
    draft[f"analog.{_PLACES[n]}_weight"] = value


def _read_code(it: "Instrument", n: int) -> int:
    settings = it.settings
    mode = _mode(settings)
    level = _levels(settings, mode)[n]
    given: int = settings[f"dini.code{n}"]
    return given if _level(settings, mode, given) == level else _code(settings, mode, level)


def _write_code(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    draft[f"dini.code{n}"] = value
    _set_level(draft, _mode(draft), n, _level(draft, _mode(draft), value))


def _tenths(mode: str, place: "int | None" = None) -> Register:
    def read(it: "Instrument", n: int) -> int:
        return rounded(_levels(it.settings, mode)[n if place is None else place], 100)

    def write(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        _set_level(draft, mode, n if place is None else place, value * 100)

    return Register(WORD, read, write, COMMUNICATION)


def _trim(mode: str, end: int) -> Register:
    key, full = _TRIMS[mode]

    def write(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        ends = [_code(draft, mode, 0), _code(draft, mode, full)]
        ends[end] = value
        low, high = ends
        require_range(high - low, 4, 0xFFFF)
        draft[key] = [[low + (high - low) * i // 4, full * i // 4] for i in range(5)]

    return Register(WORD, lambda it, n: _code(it.settings, mode, end * full), write, MAINTENANCE)


def _read_function(it: "Instrument", n: int) -> int:
    if not it.settings["analog.enabled"]:
        return 0
    return {"gross": 1, "flow": 3}.get(it.settings["analog.source"], 2)


def _write_function(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 0, 2)
    draft["analog.enabled"] = value > 0
    if value:
        draft["analog.source"] = "gross" if value == 1 else "net"


_ROWS = {
    #: Analog output: 0 disabled, 1 gross, 2 net.
    1646: Register(WORD, _read_function, _write_function, COMMUNICATION),
    #: Weight #, signed. It is the same in all three tables.
    1649: Register(LONG, lambda it, n: _weight(it.settings, n), _write_weight, COMMUNICATION),
    #: DAC code at weight #.
    1651: Register(WORD, _read_code, _write_code, COMMUNICATION),
    #: Voltage in underload, in 0.1 V.
    1692: _tenths(_VOLTS, 0),
    #: Voltage at weight #.
    1695: _tenths(_VOLTS),
    #: Voltage in overload.
    1702: _tenths(_VOLTS, 4),
    #: Current in underload, in 0.1 mA.
    1736: _tenths(_MILLIAMPS, 0),
    #: Current at weight #.
    1739: _tenths(_MILLIAMPS),
    #: Current in overload.
    1746: _tenths(_MILLIAMPS, 4),
}

_CALIBRATION = {
    #: DAC code at 0 V. `analog.voltage_trim` becomes a straight line.
    1800: _trim(_VOLTS, 0),
    #: DAC code at 10 V.
    1801: _trim(_VOLTS, 1),
    #: DAC code at 0 mA. `analog.current_trim` becomes a straight line.
    1802: _trim(_MILLIAMPS, 0),
    #: DAC code at 20 mA.
    1803: _trim(_MILLIAMPS, 1),
}


def _single(first: int, address: int) -> Block:
    return Block(first, address, {address: _ROWS[address]})


def _table(first: int) -> Block:
    return Block(first, first + 8, {first: _ROWS[1649], first + 2: _ROWS[first + 2]}, 3, 1)


BLOCKS = (
    _single(1646, 1646),
    unused(1647, 1648),
    _table(1649),
    _single(1658, 1692),
    _table(1693),
    _single(1702, 1702),
    _single(1703, 1736),
    _table(1737),
    _single(1746, 1746),
    Block(1747, 1803, _CALIBRATION),
)
