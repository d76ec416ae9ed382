"""Registers 900-1024: calibration, metrological data, filters, tare and the second unit."""

from steelyard.portable import const
from steelyard.profiles.dini.live import MOST_DECIMALS, PORT, UNITS
from steelyard.profiles.dini.rows import unused
from steelyard.profiles.dini.setup import MOST_POINTS, setup_of
from steelyard.refusal import BAD_VALUE, Refused
from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.registers.writable import ON_OFF, Setting, require_range
from steelyard.settings.draft import Draft
from steelyard.settings.schema import BASIC, CALIBRATION, COMMUNICATION, find
from steelyard.settings.units import rounded
from steelyard.weighing.converter import HIGHEST, LOWEST
from steelyard.weighing.curve import PVV_PER_MVV

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.registers.rows import Reader
    from steelyard.settings.kinds import Value

_GRAVITY_BASE = const(970_000)
_RATES = (5, 10, 20, 40, 80, 160, 325, 650, 1300, 2600)
# By ID: the setting, and how many of its units make one of the register's.
_FILTERS = {1: ("smoothing.cutoff_hz", 1), 4: ("filter.notch_hz", 10), 5: ("smoothing.share", 1)}
_SLOTS = (1, 2, 3)


def _stage(it: "Instrument", draft: Draft, key: str, value: "Value") -> None:
    if not find(key).allows(value):
        raise Refused(BAD_VALUE, f"{key} cannot be {value}")
    draft.then(lambda: setup_of(it).draft.changes.update({key: value}))


def _set_field(it: "Instrument", name: str, value: int) -> None:
    setup = setup_of(it)
    setup.fields[name] = value
    setup.combine = _combine


def _staged(it: "Instrument", key: str) -> "Value":
    return setup_of(it).draft[key]


class _Staged(Setting):
    """Reads back at once, and takes effect with command 36."""

    def read(self, instrument: "Instrument", n: int) -> int:
        value = _staged(instrument, self.key.replace("#", str(n)))
        return self.codes.index(value) if self.codes else int(value)

    def write(self, instrument: "Instrument", draft: Draft, n: int, value: int) -> None:
        scratch = Draft(instrument.settings)
        super().write(instrument, scratch, n, value)
        _stage(instrument, draft, *scratch.changes.popitem())


class _Tried(Setting):
    """Takes effect at once, and is saved by command 28."""

    def write(self, instrument: "Instrument", draft: Draft, n: int, value: int) -> None:
        scratch = Draft(instrument.settings)
        super().write(instrument, scratch, n, value)
        draft.volatile.update(scratch.changes)


def _field(kind: int, name: str, read: "Reader", most: int, group: str) -> Register:
    """A staged register that `combine` makes settings of, whatever order they were written in."""

    def write(it: "Instrument", draft: Draft, n: int, value: int) -> None:
        require_range(value, 0, most)
        draft.then(lambda: _set_field(it, name + str(n), value))

    return Register(
        kind, lambda it, n: setup_of(it).fields.get(name + str(n), read(it, n)), write, group
    )


def _scaled(key: str, factor: int, base: int = 0, tried: bool = False) -> Register:
    def write(it: "Instrument", draft: Draft, n: int, value: int) -> None:
        if tried:
            draft.volatile[key] = value * factor + base
        else:
            _stage(it, draft, key, value * factor + base)

    return Register(WORD, lambda it, n: (_staged(it, key) - base) // factor, write, find(key).group)


def _write_count(it: "Instrument", draft: Draft, n: int, value: int) -> None:
    require_range(value, 1, MOST_POINTS)
    draft.then(lambda: setattr(setup_of(it), "count", value))


def _write_load(it: "Instrument", draft: Draft, n: int, value: int) -> None:
    require_range(value, 0, 999_999)
    draft.then(lambda: setup_of(it).loads.update({n: value}))


def _read_counts(it: "Instrument", n: int) -> int:
    pvv = setup_of(it).signal(n) or 0
    return rounded(pvv * it.scale.converter.chip.counts_per_mvv, PVV_PER_MVV)


def _write_counts(it: "Instrument", draft: Draft, n: int, value: int) -> None:
    require_range(value, LOWEST, HIGHEST)
    pvv = rounded(value * PVV_PER_MVV, it.scale.converter.chip.counts_per_mvv)
    draft.then(lambda: setup_of(it).set_signal(n, pvv))


def _range(it: "Instrument", second: bool) -> int:
    first, whole = it.settings["scale.range1_capacity"], it.settings["scale.capacity"]
    return int((whole if first else 0) if second else first or whole)


def _division2(it: "Instrument", n: int) -> int:
    return int(it.settings["scale.range2_division"]) if _range(it, True) else 0


def _read_rate(it: "Instrument", n: int) -> int:
    distances = [abs(rate - _staged(it, "converter.rate_hz")) for rate in _RATES]
    return distances.index(min(distances))


def _write_rate(it: "Instrument", draft: Draft, n: int, value: int) -> None:
    require_range(value, 0, len(_RATES) - 1)
    _stage(it, draft, "converter.rate_hz", _RATES[value])


def _auto_zero_percent(it: "Instrument", n: int) -> int:
    return int(it.settings["zero.power_on_percent"] or it.settings["dini.auto_zero_percent"])


def _filter_value(it: "Instrument", n: int) -> int:
    key, factor = _FILTERS.get(it.settings[f"dini_filter{n}.id"], ("", 0))
    return int(it.settings[key]) // factor if key else 0


def _read_tare_mode(it: "Instrument", n: int) -> int:
    return 1 + int(it.settings["tare.clear_when_empty"]) if it.settings["tare.remote"] else 0


def _write_tare_mode(it: "Instrument", draft: Draft, n: int, value: int) -> None:
    require_range(value, 0, 2)
    draft.volatile.update({"tare.remote": value > 0, "tare.clear_when_empty": value == 2})


def _read_address(it: "Instrument", n: int) -> int:
    address = setup_of(it).address
    return int(it.settings[it.notes[PORT] + ".address"]) if address is None else address


def _write_address(it: "Instrument", draft: Draft, n: int, value: int) -> None:
    require_range(value, 0, 98)
    draft.then(lambda: setattr(setup_of(it), "address", value))


def _combine(it: "Instrument") -> None:
    """Stage the settings that the fields stand for, or raise Refused."""
    setup = setup_of(it)
    draft = setup.draft
    given = [name.rstrip("0123456789") for name in setup.fields]
    if "range" in given or "second range" in given or "division" in given:
        division, first, second = (_METROLOGY[at].read(it, 0) for at in (952, 954, 956))
        if not first or (second and (second <= first or division <= draft["scale.division"])):
            raise Refused(BAD_VALUE, "range 2 and its division must be above range 1 and its own")
        draft["scale.capacity"] = second or first
        draft["scale.range1_capacity"] = first if second else 0
        draft["scale.range2_division"] = division if second else 1
    if "auto zero" in given or "percent" in given:
        enabled, percent = (_METROLOGY[at].read(it, 0) for at in (963, 964))
        draft["zero.power_on_percent"] = enabled * percent
        draft["dini.auto_zero_percent"] = percent
    if "filter id" in given or "filter value" in given:
        _combine_filters(draft, lambda at, n: _FILTER[at].read(it, n))


def _combine_filters(draft: Draft, read: "Callable[[int, int], int]") -> None:
    ids = [read(1000, n) for n in _SLOTS]
    if any(id and (id not in _FILTERS or ids.count(id) > 1) for id in ids):
        raise Refused(BAD_VALUE, "the filters are 1, 4 and 5, and each can be used once")
    for id, (key, factor) in _FILTERS.items():
        draft[key] = read(1001, ids.index(id) + 1) * factor if id in ids else 0
    for n in _SLOTS:
        draft[f"dini_filter{n}.id"] = ids[n - 1]


_COUNT = {
    #: Number of calibration points, 1 to 3.
    900: Register(WORD, lambda it, n: setup_of(it).points(), _write_count, CALIBRATION),
}

_LOAD = {
    #: Calibration weight #.
    901: Register(LONG, lambda it, n: setup_of(it).load(n), _write_load, CALIBRATION),
}

_COUNTS = {
    #: Converter counts at calibration point #, where 0 is the zero.
    907: Register(LONG, _read_counts, _write_counts, CALIBRATION),
}

_METROLOGY = {
    #: Unit.
    950: _Staged(WORD, "scale.unit", UNITS),
    #: Division 1.
    951: _Staged(WORD, "scale.division"),
    #: Division 2. `scale.range2_division`, or 0 with one range.
    952: _field(WORD, "division", _division2, 500, CALIBRATION),
    #: Decimals.
    953: _Staged(WORD, "scale.decimals", limits=(0, MOST_DECIMALS)),
    #: Range 1. `scale.capacity`, or with two ranges `scale.range1_capacity`.
    954: _field(LONG, "range", lambda it, n: _range(it, False), 999_999, CALIBRATION),
    #: Range 2. `scale.capacity`, or 0 with one range.
    956: _field(LONG, "second range", lambda it, n: _range(it, True), 999_999, CALIBRATION),
    #: Filter index. `converter.rate_hz`: 0-9 for 5, 10, 20, 40, 80, 160, 325, 650, 1300, 2600.
    #: The converter runs at the nearest rate it has.
    958: Register(WORD, _read_rate, _write_rate, BASIC),
    #: Stored only: custom filter rate. The manual gives no index that selects the custom filter.
    959: _Staged(WORD, "dini.custom_rate"),
    #: Stored only: custom filter Win.
    960: _Staged(WORD, "dini.custom_win"),
    #: Stored only: custom filter Avg.
    961: _Staged(WORD, "dini.custom_avg"),
    #: Stored only: custom filter Pit.
    962: _Staged(WORD, "dini.custom_pit"),
    #: Auto zero at power-on, 0 or 1.
    963: _field(
        WORD, "auto zero", lambda it, n: it.settings["zero.power_on_percent"] > 0, 1, BASIC
    ),
    #: Auto zero percentage. `zero.power_on_percent`: 0 to 99.
    964: _field(WORD, "percent", _auto_zero_percent, 99, BASIC),
    #: Zero key percentage.
    965: _Staged(WORD, "zero.range_percent"),
    #: Zero tracking divisions.
    966: _Staged(WORD, "tracking.range_d"),
    #: Stability divisions.
    967: _Staged(WORD, "motion.range_d"),
    #: Gravity where calibrated, in 0.00001 m/s2 above 9.7: 10665 is 9.80665. 0 to 20000.
    968: _scaled("calibration.gravity_calibrated", 1, _GRAVITY_BASE),
    #: Gravity where used, likewise.
    969: _scaled("calibration.gravity_used", 1, _GRAVITY_BASE),
}

_TIMES = {
    #: Zero tracking time.
    973: _Staged(WORD, "tracking.time_ms", limits=(100, 5000)),
    #: Stability detection time.
    974: _Staged(WORD, "motion.time_ms", limits=(10, 10000)),
    #: Additional filter for stability detection.
    975: _Staged(WORD, "motion.extra_ms"),
}

_TARE_AND_ID = {
    #: Tare: 0 disabled (`tare.remote`), 1 locked, 2 unlocked (`tare.clear_when_empty`).
    980: Register(WORD, _read_tare_mode, _write_tare_mode, BASIC),
    #: Modbus ID, 0 to 98. It changes with command 28.
    981: Register(WORD, _read_address, _write_address, COMMUNICATION),
}

_USE = {
    #: Stored only: function of use. The alibi memory and the second unit are always available.
    983: _Tried(WORD, "dini.function"),
    #: Restoring zero.
    984: _Tried(WORD, "zero.keep", ON_OFF),
    #: Restoring the tare.
    985: _Tried(WORD, "tare.keep", ON_OFF),
    #: Decimals of unit 2.
    986: _Tried(WORD, "unit2.decimals"),
    #: Unit 2 is custom.
    987: _Tried(WORD, "unit2.custom", ON_OFF),
    #: Division of unit 2.
    988: _Tried(WORD, "unit2.division"),
    #: Conversion factor, five decimals.
    989: _Tried(LONG, "unit2.factor"),
}

_FILTER = {
    #: Filter # ID: 0 none, 1 coarse, 4 selective, 5 fine.
    1000: _field(WORD, "filter id", lambda it, n: it.settings[f"dini_filter{n}.id"], 5, BASIC),
    #: Filter # value. Coarse: `smoothing.cutoff_hz`, and selective: `filter.notch_hz`, in 0.1 Hz
    #: to 5000. Fine: `smoothing.share`, in 0.1 % to 1000.
    1001: _field(WORD, "filter value", _filter_value, 5000, BASIC),
}

_ANTI_PEAK = {
    #: Lock divisions.
    1020: _Tried(WORD, "antipeak.lock_d"),
    #: Time to lock. `antipeak.lock_ms`, in 0.01 s to 6000.
    1021: _scaled("antipeak.lock_ms", 10, tried=True),
    #: Unlock divisions.
    1022: _Tried(WORD, "antipeak.unlock_d"),
    #: Locked band divisions.
    1023: _Tried(WORD, "antipeak.band_d"),
    #: Locked peak time. `antipeak.peak_ms`, in 0.01 s to 1000. 0 is off.
    1024: _scaled("antipeak.peak_ms", 10, tried=True),
}

BLOCKS = (
    Block(900, 900, _COUNT),
    Block(901, 906, _LOAD, stride=2, n=1),
    Block(907, 914, _COUNTS, stride=2),
    Block(915, 969, _METROLOGY),
    unused(970, 972),
    Block(973, 975, _TIMES),
    Block(976, 981, _TARE_AND_ID),
    unused(982, 982),
    Block(983, 999, _USE),
    Block(1000, 1005, _FILTER, stride=2, n=1),
    Block(1006, 1024, _ANTI_PEAK),
)
