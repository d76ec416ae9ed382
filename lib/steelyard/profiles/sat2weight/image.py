"""The standard and the compact process image. Both are windows on the Modbus map."""

from steelyard.instrument import actions
from steelyard.portable import const
from steelyard.profiles.sat2weight.error_bits import error_bit, fieldbus_error_bit
from steelyard.profiles.sat2weight.live import LIVE
from steelyard.profiles.sat2weight.steps import read_step, take_step
from steelyard.protocols.float32 import pack_decimal
from steelyard.protocols.modbus.server import ILLEGAL_ADDRESS, ModbusError
from steelyard.refusal import OTHER_CALIBRATION, TARE, ZERO, ZERO_CALIBRATION, Refused
from steelyard.registers.images import F32, I32, U16, U32, Image
from steelyard.registers.rows import FLOAT, LONG
from steelyard.settings.draft import Draft
from steelyard.settings.schema import CALIBRATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.registers.images import Consumed, Frame, Produced
    from steelyard.registers.map import RegisterMap
    from steelyard.registers.rows import Reader, Register

# Modbus addresses.
_FIRST_PARAMETER = const(100)
_STEPS = (210, 214, 216, 218, 220, 222)
_LAST = const(660)

# The bits of the functions field.
_ZERO = const(0)
_TARE = const(1)
_CLEAR_TARE = const(2)
_GROSS_OR_NET = const(3)
_CALIBRATE_ZERO = const(4)
_PRINT = const(5)
_BLANK_LINE = const(6)

# The status of a read or a write.
_BAD_ADDRESS = const(1)
_BAD_PARAMETER = const(2)


def _reader(address: int) -> "Reader":
    """Of a live register. The error codes' own would import on the first refusal."""
    if address == 5:
        return lambda it, n: error_bit(it.scale.calibration_outcome)
    if address == 6:
        return lambda it, n: error_bit(it.scale.outcome)
    return LIVE.rows[address].read


def _swap(out: bytearray, first: int, second: int) -> None:
    byte = out[first]
    out[first] = out[second]
    out[second] = byte


_WEIGHT = (I32, _reader(0))
_STATUS = (U16, _reader(4))
_ERROR2 = (U16, lambda it, n: fieldbus_error_bit(it.scale.outcome))
_VOLTAGE = (I32, _reader(38))
_STEP = (I32, lambda it, n: read_step(it, (n - 68) // 4))

_STANDARD_PRODUCED: "Produced" = {
    #: Displayed weight. Register 0.
    0: _WEIGHT,
    #: Weight status. Register 4.
    4: _STATUS,
    #: Error code 1. Why the last calibration was refused, as in register 5.
    6: (U16, _reader(5)),
    #: Error code 2. Why the last zero or tare was refused. Bits 0-7 are those of register 6. Tare:
    #: 8 unstable; 9 signal below range; 10 above range, or overload; 11 negative weight; 12 in net;
    #: 13 remote tare off.
    8: _ERROR2,
    #: Process status. Bits: 0-7 the comparators, 8 printing, 9 I/O test, 10 voltage trim,
    #: 11 current trim.
    10: (U16, lambda it, n: LIVE.rows[10].read(it, n) >> 1),
    #: Gross weight.
    12: (I32, _reader(18)),
    #: Net weight.
    16: (I32, _reader(20)),
    #: Tare.
    20: (I32, _reader(22)),
    #: Flow rate.
    24: (I32, _reader(24)),
    #: Displayed weight as a float.
    28: (F32, _reader(26)),
    #: Gross weight as a float.
    32: (F32, _reader(28)),
    #: Net weight as a float.
    36: (F32, _reader(30)),
    #: Tare as a float.
    40: (F32, _reader(32)),
    #: Flow rate as a float.
    44: (F32, _reader(34)),
    #: Filtered counts.
    48: (I32, _reader(36)),
    #: Cell voltage. In 0.0001 mV, like the other voltages.
    52: _VOLTAGE,
    #: Voltage above zero.
    56: (I32, _reader(40)),
    #: Inputs. Bit 0 is input 1.
    60: (U16, _reader(91)),
    #: Outputs. Bit 0 is output 1.
    62: (U16, _reader(93)),
    #: Heartbeat. Always 1.
    64: (U16, lambda it, n: 1),
    #: Reserved. 0.
    66: (U16, None),
    #: Zero voltage. The cell voltage, which a zero calibration would take.
    68: _STEP,
    #: Point 1 voltage. Above the calibrated zero.
    72: _STEP,
    #: Point 2 voltage. Above point 1, or 0 if that is not calibrated.
    76: _STEP,
    #: Point 3 voltage. Above point 2.
    80: _STEP,
    #: Point 4 voltage. Above point 3.
    84: _STEP,
    #: Point 5 voltage. Above point 4.
    88: _STEP,
    #: Value read.
    92: (I32, None),
    #: Write status. 0 done, 1 bad address, 2 refused.
    96: (U16, None),
    #: Read status. 0 done, 1 bad address.
    98: (U16, None),
}

_STANDARD_CONSUMED: "Consumed" = {
    #: Calibrate zero. A change to 1 does it.
    0: (U32, "zero"),
    #: Calibrate point 1. A change to anything but 0 takes the load for that weight.
    4: (I32, "point1"),
    #: Calibrate point 2.
    8: (I32, "point2"),
    #: Calibrate point 3.
    12: (I32, "point3"),
    #: Calibrate point 4.
    16: (I32, "point4"),
    #: Calibrate point 5.
    20: (I32, "point5"),
    #: Functions. Each bit acts as it rises: 0 zero, 1 tare, 2 clear tare, 3 gross or net,
    #: 4 calibrate zero, 5 print, 6 blank line.
    24: (U16, "functions"),
    #: Reserved. Ignored.
    26: (U16, "reserved"),
    #: Address to write. 100 to 660.
    28: (U32, "write_address"),
    #: Value to write. It is written when it changes.
    32: (I32, "value"),
    #: Address to read. 0 to 660.
    36: (U32, "read_address"),
}

_COMPACT_PRODUCED: "Produced" = {
    #: Displayed weight.
    0: _WEIGHT,
    #: Weight status.
    4: _STATUS,
    #: Error code 2.
    6: _ERROR2,
    #: Cell voltage.
    8: _VOLTAGE,
    #: Value read.
    12: (I32, None),
    #: Write status.
    16: (U16, None),
    #: Read status.
    18: (U16, None),
}

_COMPACT_CONSUMED: "Consumed" = {
    #: Functions.
    0: (U32, "functions"),
    #: Address to write.
    4: (U32, "write_address"),
    #: Value to write.
    8: (I32, "value"),
    #: Address to read.
    12: (U32, "read_address"),
}


class Standard(Image):
    produces = _STANDARD_PRODUCED
    consumes = _STANDARD_CONSUMED
    window = 92
    """Where the value read is. The write status and the read status follow it."""
    _map: "RegisterMap | None" = None

    def __init__(self, instrument: "Instrument") -> None:
        self._write_status = self._address = 0
        super().__init__(instrument)

    def refresh(self) -> None:
        Image.refresh(self)
        if self._measure:
            self.put(self.window, self._kind, self._measure(self.instrument, self._step))

    def put(self, offset: int, kind: str, value: int) -> None:
        """With more locals, MicroPython would search the heap for each call's frame: 0.3 ms."""
        if kind != F32:
            Image.put(self, offset, kind, value)
            return
        pack_decimal(self.produced, offset, value, self.instrument.scale.decimals)
        if self.order == "<":
            _swap(self.produced, offset, offset + 3)
            _swap(self.produced, offset + 1, offset + 2)

    def obey(self, frame: "Frame", before: "Frame", held: bool) -> None:
        self._address = frame["read_address"]
        if held:
            return
        if frame["value"] != before["value"]:
            self._write_status = self._write(frame["write_address"], frame["value"])
        for step in range(len(_STEPS)):
            key = f"point{step}" if step else "zero"
            if frame.get(key) and frame[key] != before[key] and self._calibrate(step, frame[key]):
                break  # so that the error code tells of the step that was refused
        for bit in range(_BLANK_LINE + 1):
            if (frame["functions"] & ~before["functions"]) >> bit & 1:
                self._perform(bit)

    def settle(self) -> None:
        """Aim the read window. A setting is read now, and a measurement at each refresh."""
        address = self._address
        self._measure: Reader | None = None
        self._kind = I32
        self._step = status = value = 0
        if address in _STEPS:
            self._measure, self._step = read_step, _STEPS.index(address)
            read_step(self.instrument, self._step)  # the first reading allocates
        elif address in LIVE.rows:
            self._measure = _reader(address)
            self._kind = F32 if LIVE.rows[address].kind == FLOAT else I32
        elif address > _LAST:
            status = _BAD_ADDRESS
        else:
            row, n = self._row(address)
            before = self._row(address - 1)[0]
            if row:
                value = row.read(self.instrument, n)
            elif before and before.kind >= LONG:  # any other is reserved, and reads 0
                status = _BAD_ADDRESS
        self.put(self.window, I32, value)
        self.put(self.window + 4, U16, self._write_status)
        self.put(self.window + 6, U16, status)

    def _row(self, address: int) -> "tuple[Register | None, int]":
        if address < _FIRST_PARAMETER:
            return LIVE.rows.get(address), 0
        if not self._map:
            from steelyard.profiles.sat2weight.modbus import Map

            self._map = Map(self.instrument, "tcp")
            self._map.low_first = False
        from steelyard.registers.writes import row_at

        return row_at(self._map.holding, address)

    def _write(self, address: int, value: int) -> int:
        """As a Modbus master would, locks and all. This and `_calibrate` return the status."""
        if address in _STEPS:
            return self._calibrate(_STEPS.index(address), value)
        if not _FIRST_PARAMETER <= address <= _LAST:
            return _BAD_ADDRESS
        self._row(address)
        assert self._map
        words = [value >> 16 & 0xFFFF, value & 0xFFFF]
        try:
            from steelyard.registers.writes import write

            write(self._map, self._map.holding, address, words)
        except ModbusError as error:
            return _BAD_ADDRESS if error.args[0] == ILLEGAL_ADDRESS else _BAD_PARAMETER
        return 0

    def _calibrate(self, step: int, value: int) -> int:
        it = self.instrument
        reason = 0
        try:
            self.locks.require_remote(CALIBRATION)
            draft = Draft(it.settings)
            take_step(it, draft, step, value)
            draft.commit()
        except Refused as refused:
            reason = refused.reason
        command = ZERO_CALIBRATION if reason and not step else OTHER_CALIBRATION
        it.scale.calibration_outcome.report(command, reason)
        return reason and _BAD_PARAMETER

    def _perform(self, function: int) -> None:
        it = self.instrument
        scale = it.scale
        lock = ZERO if function == _ZERO else TARE if function <= _CLEAR_TARE else ""
        try:
            if lock:
                self.locks.require_remote(lock)
            if function == _ZERO:
                scale.zero()
            elif function == _TARE:
                scale.tare()
            elif function == _CLEAR_TARE:
                scale.clear_tare()
            elif function == _GROSS_OR_NET:
                scale.show_net(not it.reading.net_mode)
            elif function == _CALIBRATE_ZERO:
                self._calibrate(0, 1)
            elif function == _PRINT:
                actions.print_ticket(it)
            else:
                actions.print_blank_line(it)
        except Refused as refused:
            if lock:
                scale.outcome.report(lock, refused.reason)


class Compact(Standard):
    produces = _COMPACT_PRODUCED
    consumes = _COMPACT_CONSUMED
    window = 12
