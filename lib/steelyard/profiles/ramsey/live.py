"""What a master polls: status, alarms, rate, load, speed and totals. Reading allocates nothing."""

from steelyard.applications.belt import alarms, ledger, terminals
from steelyard.applications.belt.calibration import ZERO
from steelyard.applications.belt.meter import LOAD, RATE, SPEED
from steelyard.profiles.ramsey import commands
from steelyard.profiles.ramsey.options import options
from steelyard.profiles.ramsey.rows import SCRATCH, Packed, belt, pack_ratio
from steelyard.registers.rows import DOUBLE, FLOAT, WORD, Block, Register
from steelyard.settings.schema import APPLICATION, MAINTENANCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.profiles.ramsey.rows import Unpacker

# For each bit from the highest down, what the belt calls it.
_ALARMS1 = (alarms.LOAD_CELL, 0, 0, alarms.SPEED_SENSOR, 8, 4, 2, 1, 32, 16, alarms.WARM_START) + (
    alarms.COLD_START,
    alarms.CALIBRATION_CUT,
    alarms.CALIBRATION_DUE,
    alarms.EXTERNAL,
)
_ALARMS2 = (
    alarms.PULSE_OVERFLOW,
    alarms.ZERO_LIMIT,
    alarms.BATCH_DEVIATION,
    0,
    alarms.PRINTER,
    0,
    0,
) + (alarms.TOTALS_LOST, 0, alarms.SETTINGS_LOST | alarms.STORAGE, 0, 0, 0, 0, 0, 0)
_STATUS = (terminals.SHUTDOWN, terminals.ALARM, 0, 0, 0, 0, 0, terminals.READY, 8, 4, 2, 1, 32, 16)
_OUTPUTS = (
    (terminals.WEIGHTS, terminals.DEVIATION, 0, terminals.FAST_FEED, terminals.FEED)
    + (terminals.TOTALIZER, 0, 16, 32, 1, 2, 4, 8, terminals.READY, terminals.SHUTDOWN)
    + (terminals.ALARM,)
)
_BATCH_CODES = b"\0\4\2\3\5"  # by the batch's phase
_NOT_A_NUMBER = b"\x7f\xc0\0\0"


def _bits(layout: "tuple[int, ...]", ours: int) -> int:
    word = 0
    if ours:
        for mask in layout:
            word = word << 1 | bool(ours & mask)
    return word


def _lamps(it: "Instrument", n: int) -> int:
    it_is = belt(it)
    test = it_is.calibration
    testing = (4 if test.method == ZERO else 8) if test.phase else 0
    ready = bool(it_is.signals() & terminals.READY)
    return bool(it_is.alarms.pending) | ready << 1 | testing | bool(it_is.speed.speed) << 4


def _contacts(it: "Instrument", n: int) -> int:
    outputs = it.control.outputs
    inputs = belt(it).terminals.closed_contacts()
    return (outputs.active ^ outputs.inverted) & 0x1F | (inputs & 3) << 8


def _status(it: "Instrument", n: int) -> int:
    testing = bool(belt(it).calibration.phase)
    moving = bool(belt(it).speed.speed)
    return _bits(_STATUS, belt(it).signals()) << 2 | testing << 13 | moving << 10


def _batch_status(it: "Instrument", n: int) -> int:
    batch = belt(it).batch
    return _BATCH_CODES[batch.phase] | batch.paused << 3 if batch else 0


def _figure(figure: int) -> Packed:
    def pack(it: "Instrument", n: int, out: bytearray) -> None:
        meter = belt(it).meter
        values = options(it).values
        if belt(it).speed.faulty if figure == SPEED else not meter.valid:
            for i in range(4):
                out[i] = _NOT_A_NUMBER[i]
        elif values == "displayed":
            from steelyard.applications.belt.reports import figure_digits

            digits, places = figure_digits(belt(it), figure)
            pack_ratio(out, digits, 10**places)
        else:
            figures = meter.damped if values == "damped" else meter.figures
            SCRATCH.product(meter.to_unit[figure], figures[figure])
            SCRATCH.pack(out, 4)

    return Packed(FLOAT, pack)


def _total(total: int, kind: int, clear: "Unpacker | None" = None) -> Packed:
    def pack(it: "Instrument", n: int, out: bytearray) -> None:
        SCRATCH.product(belt(it).ledger.totals[total], 1)
        SCRATCH.pack(out, 8 if kind == DOUBLE else 4, belt(it).divisors)

    return Packed(kind, pack, clear, APPLICATION)


def _batch_size(running: bool) -> Packed:
    def pack(it: "Instrument", n: int, out: bytearray) -> None:
        batch = belt(it).batch
        SCRATCH.product(batch.size if running and batch and batch.phase else belt(it).next_batch, 1)
        SCRATCH.pack(out, 4, belt(it).divisors)

    return Packed(FLOAT, pack, None if running else commands.set_batch)


def _nothing(it: "Instrument", n: int) -> int:
    return 0


_FIRST = {
    #: A [key](#display): 0x48 up, 0x50 down, 0x4D run, 0x3F to 0x41 F1 to F3. It reads 0.
    0: Register(WORD, _nothing, commands.press, APPLICATION),
    #: The write flag: 1 if this port's last write was not carried out, else 0.
    1: Register(WORD, lambda it, n: n),
}
_ROWS = {
    #: Lamps. Bits 0-4: alarm, ready, zero test, span test, belt moving.
    42: Register(WORD, _lamps),
    #: Status. Bits 2-7: low and high speed, rate and load; 8 ready; 10 belt moving; 13 a test is
    #: running; 14 alarm; 15 shutdown.
    43: Register(WORD, _status),
    #: The batch: 0 none, 2 high rate, 3 low rate, 4 start delay, 5 settling; plus 8 if paused.
    44: Register(WORD, _batch_status),
    #: Pending alarms. Bits 0-4: external, calibration due, power cut in a test, cold start, warm
    #: start; 5-10: low and high speed, rate and load; 11 speed sensor; 14 load cell.
    45: Register(WORD, lambda it, n: _bits(_ALARMS1, belt(it).alarms.pending)),
    #: More of them. Bit 6 settings lost, or flash failing; 8 totals lost; 11 printer; 13 batch
    #: deviation; 14 zero limit; 15 pulse overflow.
    46: Register(WORD, lambda it, n: _bits(_ALARMS2, belt(it).alarms.pending)),
    #: A third word of alarms, in which the maker defines none.
    47: Register(WORD, _nothing),
    #: Bits 0-4: outputs 1 to 5. Bits 8-9: inputs 1 and 2. A bit is set while the contact is closed.
    48: Register(WORD, _contacts),
    #: [Commands](#commands). It reads 0.
    49: Register(WORD, _nothing, commands.command, APPLICATION),
    #: Virtual inputs. Bit 0 external alarm; 2-11: belt running, clear reset total, reset alarms,
    #: auto zero, clip, start, stop and pause the batch, calibration 1, calibration 2.
    50: Register(
        WORD,
        lambda it, n: _bits(commands.VIRTUAL_INPUTS, belt(it).terminals.virtual),
        commands.set_inputs,
        APPLICATION,
    ),
    #: Virtual outputs. Bits 0-8: alarm, shutdown, ready, high and low load, rate and speed;
    #: 10 totalizer; 11 feed; 12 high rate; 14 any limit; 15 test weights.
    51: Register(WORD, lambda it, n: _bits(_OUTPUTS, belt(it).signals())),
    #: The alarm limits are 1 in percent, 2 in their own units. `ramsey.limits_in_units`.
    52: Register(WORD, lambda it, n: 1 << options(it).limits_in_units, commands.set_options),
    #: 0x5245 saves and starts the belt application afresh. It reads 0.
    53: Register(WORD, _nothing, commands.restart, MAINTENANCE),
    #: The number of the present or last batch.
    54: Register(WORD, lambda it, n: belt(it).ledger.batches),
    #: The size of the next batch, 0 to 10000 in the unit of totals. `belt_batch.weight`.
    55: _batch_size(False),
    #: The rate.
    57: _figure(RATE),
    #: The load.
    59: _figure(LOAD),
    #: The speed.
    61: _figure(SPEED),
    #: The master total.
    63: _total(ledger.MASTER, FLOAT),
    #: The operator total. Writing 0 clears it.
    65: _total(ledger.OPERATOR, FLOAT, commands.clear_operator),
    #: The reset total. Writing 0 clears it.
    67: _total(ledger.RESET, FLOAT, commands.clear_reset),
    #: The batch total.
    69: _total(ledger.BATCH, FLOAT),
    #: The master total.
    71: _total(ledger.MASTER, DOUBLE),
    #: The operator total.
    75: _total(ledger.OPERATOR, DOUBLE),
    #: The reset total.
    79: _total(ledger.RESET, DOUBLE),
    #: The batch total.
    83: _total(ledger.BATCH, DOUBLE),
    #: The size of the present batch, or of the next if none is running.
    87: _batch_size(True),
}

WRITE_FLAG = Block(0, 1, _FIRST)
LIVE = Block(42, 88, _ROWS)
