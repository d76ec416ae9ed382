"""The map as a whole: its addresses, its byte orders, and how this maker refuses."""

from steelyard import refusal
from steelyard.hold import hold
from steelyard.portable import const, fast
from steelyard.profiles.ramsey.live import LIVE, WRITE_FLAG
from steelyard.profiles.ramsey.options import options
from steelyard.profiles.ramsey.rows import Packed
from steelyard.protocols.modbus import server
from steelyard.protocols.modbus.server import ModbusError
from steelyard.refusal import Refused
from steelyard.registers.map import DIAGNOSTICS, RegisterMap
from steelyard.registers.rows import LONG, TEXT, WORD, Deferred, block_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.registers.rows import Area, Block, Register

_LONGEST_ROW = const(8)  # words
_FIRST_SERIAL = const(348)
_LAST_SERIAL = const(356)


def words_in(row: "Register | None") -> int:
    return row.words if isinstance(row, Packed) else 2 if row and row.kind == LONG else 1


def _row_in(block: "Block", address: int) -> "Register | None":
    return block.rows.get(block.first + (address - block.first) % block.stride)


def _start_of_row(block: "Block", address: int) -> int:
    for start in range(address, max(block.first - 1, address - _LONGEST_ROW), -1):
        row = _row_in(block, start)
        if row:
            return start if start + words_in(row) > address else address
    return address


@fast
def _copy_bytes(row: bytearray, start: int, stop: int, flip: int, out: bytearray, at: int) -> int:
    while start < stop:
        out[at] = row[start ^ flip]
        start += 1
        at += 1
    return at


def _display() -> "Area":
    from steelyard.profiles.ramsey.display import BLOCKS

    return BLOCKS


def _scale() -> "Area":
    from steelyard.profiles.ramsey.scale import BLOCKS

    return BLOCKS


def _calibration() -> "Area":
    from steelyard.profiles.ramsey.calibration import BLOCKS

    return BLOCKS


def _diagnostics() -> "Area":
    from steelyard.profiles.ramsey.diagnostics import BLOCKS

    return BLOCKS


def _signals() -> "Area":
    from steelyard.profiles.ramsey.signals import BLOCKS

    return BLOCKS


def _alarms() -> "Area":
    from steelyard.profiles.ramsey.alarms import BLOCKS

    return BLOCKS


def _ports() -> "Area":
    from steelyard.profiles.ramsey.ports import BLOCKS

    return BLOCKS


def _load_out() -> "Area":
    from steelyard.profiles.ramsey.load_out import BLOCKS

    return BLOCKS


class Map(RegisterMap):
    functions = (3, 6, 16)
    most_words = 41
    too_many = server.SILENCE
    holding = (
        WRITE_FLAG,
        Deferred(2, 41, _display),
        LIVE,
        Deferred(89, 137, _scale),
        Deferred(138, 177, _calibration),
        Deferred(178, 214, _diagnostics),
        Deferred(215, 259, _signals),
        Deferred(260, 314, _alarms),
        Deferred(315, 382, _ports),
        Deferred(383, 418, _load_out),
        DIAGNOSTICS,
    )

    def __init__(self, instrument: "Instrument", port: str) -> None:
        super().__init__(instrument, port)
        self._options = options(instrument)
        self._com = int(port[3:] or 0)
        self._row = bytearray(2 * _LONGEST_ROW)
        self._flag_note = "ramsey " + port
        if instrument.settings["application.kind"] != "belt":
            instrument.add_chore(self._start_belt)  # where the stack has room for it

    def read_words(self, function: int, address: int, count: int, out: bytearray, at: int) -> None:
        if count > self.most_words:
            raise ModbusError(server.SILENCE)
        if address >= DIAGNOSTICS.first:
            # With `super()`, every call of this method would allocate.
            return RegisterMap.read_words(self, function, address, count, out, at)
        address += self._options.shift
        end = address + count
        try:
            self._read(address, end, out, at)
        except Refused:
            raise ModbusError(server.DEVICE_FAILURE)  # noqa: B904  MicroPython cannot chain
        return None

    def _read(self, address: int, end: int, out: bytearray, at: int) -> None:
        it = self.instrument
        data = self._row
        block = block_at(self.holding, address)
        first = _start_of_row(block, address)
        while first < end:
            if first > block.last:
                block = block_at(self.holding, first)
            if hold.interjecting:
                hold.breathe()
            row = _row_in(block, first)
            n = 0 if block is LIVE else self._copy(block, first)
            if row and row.kind > WORD:
                words = words_in(row)
                if isinstance(row, Packed):
                    row.pack(it, n, data)
                else:
                    data[:4] = (row.read(it, n) & 0xFFFFFFFF).to_bytes(4, "big")
                stop = 2 * min(words, end - first)
                at = _copy_bytes(data, 2 * max(0, address - first), stop, self._flip(row), out, at)
                first += words
            else:
                value = row.read(it, n) if row else 0
                out[at] = value >> 8 & 0xFF
                out[at + 1] = value & 0xFF
                at += 2
                first += 1

    def write_words(self, address: int, values: "list[int]") -> None:
        if len(values) > self.most_words:
            raise ModbusError(server.SILENCE)
        if address >= DIAGNOSTICS.first:
            if self._options.access != "full":
                raise ModbusError(server.DEVICE_FAILURE)
            return super().write_words(address, values)
        notes = self.instrument.notes
        notes[self._flag_note] = 1
        address += self._options.shift
        writes = []
        while values:
            block = block_at(self.holding, address)
            row = _row_in(block, address)
            words = words_in(row)
            if not row or not row.write or words > len(values):
                raise ModbusError(server.ILLEGAL_ADDRESS)
            flip = self._flip(row)
            sent = [byte for word in values[:words] for byte in (word >> 8, word & 0xFF)]
            data = bytes([sent[i ^ flip] for i in range(2 * words)])
            writes.append((address, row, self._copy(block, address), data))
            address += words
            values = values[words:]
        from steelyard.profiles.ramsey.writing import write

        if write(self.instrument, writes):
            notes[self._flag_note] = 0
        return None

    def refused(self, address: int, group: str, reason: int) -> int:
        """For Steelyard's own registers."""
        return server.ILLEGAL_VALUE if reason == refusal.BAD_VALUE else server.DEVICE_FAILURE

    def _flip(self, row: "Register | None") -> int:
        """What turns a byte's place in the row, by exclusive or, into its place on the line."""
        if not row or row.kind == WORD or row.kind == TEXT:
            return 0
        swap = self._options.swap_longs if row.kind == LONG else self._options.swap_floats
        return (0 if swap & 2 else 2 * words_in(row) - 2) | swap & 1

    def _copy(self, block: "Block", address: int) -> int:
        """What a row is given as `n`. Two kinds of row depend on the port that asks."""
        if block is WRITE_FLAG:
            return int(self.instrument.notes.get(self._flag_note, 0))
        if _FIRST_SERIAL <= address <= _LAST_SERIAL:
            return self._com
        return block.n + (address - block.first) // block.stride

    def _start_belt(self, now: int) -> bool:
        it = self.instrument
        kind = it.settings["application.kind"]
        try:
            if kind == "none":
                it.settings.update({"application.kind": "belt"})
            elif kind != "belt":
                raise Refused(refusal.WRONG_MODE, "application.kind is " + kind)
        except Refused as refused:
            it.board.log(f"The ramsey profile needs the belt application, but {refused}")
        return False
