"""The maker's own protocol: STX, address letter, command letter, data, check byte, ETX.

It has no reply for an error, so what is wrong or refused gets none.
"""

from steelyard.portable import const
from steelyard.protocols.continuous.dingsong import check_byte, put_weights, seal
from steelyard.protocols.continuous.fields import MINUS, ZERO, put_number, put_text
from steelyard.protocols.inbox import NOTHING, Inbox
from steelyard.refusal import BAD_VALUE, WRONG_MODE, Refused
from steelyard.registers.rows import block_at
from steelyard.settings.draft import Draft
from steelyard.settings.schema import APPLICATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.registers.rows import Register

_STX = const(2)
_ETX = const(3)
_DATA = const(3)  # where it begins, in a request and in a reply
_LETTERS = const(26)
_SET = const(0x40)  # in every check byte and status byte, and in no digit
_DAYS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


class Commands(Inbox):
    """Each command's method fills `out` from _DATA, and returns where the data ends."""

    checks = True

    def __init__(self, instrument: "Instrument", port: str) -> None:
        super().__init__(_ETX)
        self.out = bytearray(24)
        self._it = instrument
        address = instrument.settings[port + ".address"]
        self._letter = 64 + address if address <= _LETTERS else -1
        self._length = 0  # of the request's data

    def take_byte(self, byte: int) -> None:
        if byte == _STX:
            self.restart_request()
        Inbox.take_byte(self, byte)

    def respond(self, now: int) -> int:
        length = self.next_request()
        while length != NOTHING and not self._is_ours(length):
            length = self.next_request()
        if length == NOTHING:
            return 0
        letter = self.request[2]
        shortest, longest, obey = _COMMANDS[letter]
        if not shortest <= self._length <= longest:
            return 0
        out = self.out
        out[0] = _STX
        out[1] = self._letter
        out[2] = letter | 32
        try:
            return seal(out, obey(self))
        except Refused:
            return 0

    def _is_ours(self, length: int) -> bool:
        request = self.request
        if length < _DATA or request[0] != _STX or request[1] != self._letter:
            return False
        has_check = length > _DATA and request[length - 1] >= _SET
        self._length = length - _DATA - has_check
        sound = has_check and request[length - 1] == check_byte(request, length - 1)
        return (sound or not self.checks) and request[2] in _COMMANDS

    def _number(self, start: int, end: int) -> int:
        """The digits of the data from `start` to `end`."""
        value = 0
        for at in range(_DATA + start, _DATA + end):
            if not 0 <= self.request[at] - ZERO <= 9:
                raise Refused(BAD_VALUE)
            value = value * 10 + self.request[at] - ZERO
        return value

    def _ok(self) -> int:
        put_text(self.out, _DATA, b"ok")
        return _DATA + 2

    def _weights(self) -> int:
        return put_weights(self.out, self._it.scale)

    def _totals(self) -> int:
        totals = self._it.totals
        put_number(self.out, _DATA, 8, totals.count, 0, ZERO)  # after the material code, 00
        put_number(self.out, _DATA + 8, 10, totals.weight, 0, ZERO)
        return _DATA + 18

    def _display(self) -> int:
        out = self.out
        it = self._it
        relays, inputs = it.control.outputs.active, it.control.inputs.active
        from steelyard.profiles.dingsong import display

        tubes = display.tubes(it)
        put_text(out, _DATA, tubes)
        out[11] = _SET | relays & 0x3F
        out[12] = _SET | inputs & 0x3F
        out[13] = _SET | (relays >> 6 & 3) << 2 | it.reading.net_mode << 4 | it.reading.stable << 5
        return 14

    def _terminals(self) -> int:
        control = self._it.control
        bits = control.inputs.active | control.outputs.active << 8
        for i in range(4):
            self.out[_DATA + i] = _SET | bits >> 6 * i & 0x3F
        return _DATA + 4

    def _key(self) -> int:
        from steelyard.profiles.dingsong.keys import press

        press(self._it, 128 + self._number(0, 2))
        return self._ok()

    def _trigger(self) -> int:
        from steelyard.profiles.dingsong.processes import trigger

        trigger(self._it, self._number(0, 3))
        return self._ok()

    def _clear_totals(self) -> int:
        from steelyard.profiles.dingsong.keys import clear_totals

        clear_totals(self._it)
        return self._ok()

    def _parameter(self) -> "tuple[Register, int]":
        number = self._number(0, 3)
        if not 1 <= number <= 99:
            raise Refused(BAD_VALUE)
        from steelyard.profiles.dingsong.variables import BLOCKS

        block = block_at(BLOCKS, 2 * number - 2)
        return block.rows[block.first + (2 * number - 2 - block.first) % block.stride], number

    def _read_parameter(self) -> int:
        row, number = self._parameter()
        value = row.read(self._it, number)
        sign = value < 0
        put_number(self.out, _DATA, 3, number, 0, ZERO)
        self.out[6] = MINUS
        if not put_number(self.out, 6 + sign, 7 - sign, value, 0, ZERO):
            raise Refused(BAD_VALUE)
        return 13

    def _write_parameter(self) -> int:
        row, number = self._parameter()
        signed = self.request[_DATA + 3] in (43, MINUS) and self._length > 4
        value = self._number(3 + signed, self._length)
        if not row.write:
            raise Refused(WRONG_MODE)
        draft = Draft(self._it.settings)
        self._it.locks.require_remote(row.group)
        row.write(self._it, draft, number, -value if self.request[_DATA + 3] == MINUS else value)
        draft.commit()
        return self._ok()

    def _set_time(self) -> int:
        """Only the belt integrator dates anything. Without it, a time is only checked."""
        year, month, day, hour, minute, second = (self._number(i, i + 2) for i in range(0, 12, 2))
        days = _DAYS[month - 1] - (month == 2 and year % 4 != 0) if 1 <= month <= 12 else 0
        if not 1 <= day <= days or hour > 23 or minute > 59 or second > 59:
            raise Refused(BAD_VALUE)
        if self._it.settings["application.kind"] == "belt":
            self._it.locks.require_remote(APPLICATION)
            from steelyard.instrument.applications import running

            clock = running(self._it, "belt").clock
            clock.set(2000 + year, month, day, hour, minute)
        return self._ok()


class Unchecked(Commands):
    """The maker's mode 3: a check byte may be wrong or missing."""

    checks = False


# The shortest and longest data of each command.
_COMMANDS: "dict[int, tuple[int, int, Callable[[Commands], int]]]" = {
    ord("A"): (0, 0, Commands._weights),
    ord("B"): (0, 0, Commands._totals),
    ord("C"): (0, 0, Commands._display),
    ord("D"): (0, 0, Commands._terminals),
    ord("K"): (2, 2, Commands._key),
    ord("Q"): (0, 0, Commands._clear_totals),
    ord("T"): (3, 3, Commands._read_parameter),
    ord("U"): (4, 14, Commands._write_parameter),
    ord("V"): (12, 12, Commands._set_time),
    ord("W"): (3, 3, Commands._trigger),
}
