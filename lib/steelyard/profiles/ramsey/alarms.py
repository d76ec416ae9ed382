"""The maker's menus for the alarms' limits and classes."""

from steelyard.applications.belt import units
from steelyard.portable import const
from steelyard.profiles.ramsey.menus import Real, word
from steelyard.profiles.ramsey.writing import steps_of
from steelyard.refusal import BAD_VALUE, Refused
from steelyard.registers.rows import Block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft
    from steelyard.settings.units import Values

_PERCENT = const(100_000)


class _Limit(Real):
    """It is kept in percent, whichever way it is written."""

    def size(self, settings: "Values") -> "tuple[int, int]":
        if not settings["ramsey.limits_in_units"]:
            return _PERCENT, 1
        n, d = super().size(settings)
        full, per = units.full(settings, str(self.unit))
        return n * per * 100 * _PERCENT, d * full

    def write(self, it: "Instrument", draft: "Draft", n: int, data: bytes) -> None:  # type: ignore[override]
        steps = steps_of(data, self.size(draft), (0, 10**9))
        if not 0 <= steps <= self.limits[1] * _PERCENT:
            raise Refused(BAD_VALUE)
        draft[self.key] = steps


_ROWS = {
    #: The rate alarms.
    260: word("belt_rate.enabled"),
    #: Low rate delay.
    261: word("belt_rate.low_s"),
    #: Low rate, in percent or as register 52 says.
    262: _Limit("belt_rate.low_percent", "rate", (0, 105)),
    #: High rate delay.
    264: word("belt_rate.high_s"),
    #: High rate, likewise.
    265: _Limit("belt_rate.high_percent", "rate", (0, 150)),
    #: The load alarms.
    267: word("belt_load.enabled"),
    #: Low load delay.
    268: word("belt_load.low_s"),
    #: Low load, in percent or as register 52 says.
    269: _Limit("belt_load.low_percent", "load", (0, 105)),
    #: High load delay.
    271: word("belt_load.high_s"),
    #: High load, likewise.
    272: _Limit("belt_load.high_percent", "load", (0, 200)),
    #: The speed alarms.
    274: word("belt_speed.enabled"),
    #: Low speed delay.
    275: word("belt_speed.low_s"),
    #: Low speed, in percent or as register 52 says.
    276: _Limit("belt_speed.low_percent", "speed", (0, 105)),
    #: High speed delay.
    278: word("belt_speed.high_s"),
    #: High speed, likewise.
    279: _Limit("belt_speed.high_percent", "speed", (0, 150)),
    #: The class of the alarm for the clock.
    283: word("belt_alarm.clock"),
    #: Load cell.
    284: word("belt_alarm.load_cell"),
    #: Stored only: RAM, which is not tested.
    285: word("ramsey.ram_alarm"),
    #: EEPROM.
    286: word("belt_alarm.storage"),
    #: Speed sensor.
    287: word("belt_alarm.speed_sensor"),
    #: High load.
    288: word("belt_alarm.high_load"),
    #: Low load.
    289: word("belt_alarm.low_load"),
    #: High rate.
    290: word("belt_alarm.high_rate"),
    #: Low rate.
    291: word("belt_alarm.low_rate"),
    #: High speed.
    292: word("belt_alarm.high_speed"),
    #: Low speed.
    293: word("belt_alarm.low_speed"),
    #: Warm start.
    294: word("belt_alarm.warm_start"),
    #: Cold start.
    295: word("belt_alarm.cold_start"),
    #: Power down during calibration.
    296: word("belt_alarm.calibration_cut"),
    #: Calibration time elapsed.
    297: word("belt_alarm.calibration_due"),
    #: External alarm.
    298: word("belt_alarm.external"),
    #: Totalizer overflow.
    299: word("belt_alarm.pulse_overflow"),
    #: AZT over limit.
    300: word("belt_alarm.zero_limit"),
    #: Batch deviation.
    301: word("belt_alarm.batch_deviation"),
    #: Stored only: math error, which cannot arise.
    302: word("ramsey.math_alarm"),
    #: Printer error.
    303: word("belt_alarm.printer"),
    #: Stored only: communication error. Bad frames are ignored.
    304: word("ramsey.line_alarm"),
    #: Stored only: Profibus error. There is no Profibus.
    305: word("ramsey.profibus_alarm"),
    #: Dynamic data lost.
    306: word("belt_alarm.totals_lost"),
    #: Stored only: Profibus configuration changed.
    307: word("ramsey.profibus_setup_alarm"),
}

BLOCKS = (Block(260, 314, _ROWS),)
