"""The maker's menus for the network, the serial line and the printer."""

from steelyard.profiles.ramsey.menus import dial, hour_of, word
from steelyard.profiles.ramsey.rows import Packed
from steelyard.refusal import BAD_VALUE, Refused
from steelyard.registers.rows import TEXT, WORD, Block, Register
from steelyard.registers.writable import Setting, require_range

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

_BAUDS = (110, 150, 300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
_MOST_IN_INTERVAL = {"minutes": 59, "hours": 23, "days": 365}


def _address(key: str, most: int) -> Packed:
    def pack(it: "Instrument", n: int, out: bytearray) -> None:
        out[:16] = (it.settings[key].encode() + bytes(16))[:16]

    def write(it: "Instrument", draft: "Draft", n: int, data: bytes) -> None:
        parts = data.split(b"\0")[0].strip().split(b".")
        if not all(part.isdigit() for part in parts):
            raise Refused(BAD_VALUE)
        numbers = [int(part.decode()) for part in parts]
        require_range(numbers[0], 0, most)
        draft[key] = ".".join([str(number) for number in numbers])

    return Packed(TEXT, pack, write, words=8)


def _pack_mac(it: "Instrument", n: int, out: bytearray) -> None:
    out[:8] = ((it.board.network.mac if it.board.network else b"") + bytes(8))[:8]


def _format(place: int, codes: str) -> Register:
    """One of the three characters of a format such as 8N1."""

    def write(it: "Instrument", draft: "Draft", n: int, code: int) -> None:
        require_range(code, 0, len(codes) - 1)
        before = draft[f"com{n}.format"]
        draft[f"com{n}.format"] = before[:place] + codes[code] + before[place + 1 :]

    return Register(WORD, lambda it, n: codes.index(it.settings[f"com{n}.format"][place]), write)


def _set_protocol(it: "Instrument", draft: "Draft", n: int, code: int) -> None:
    require_range(code, 0, 1)
    if code != _protocol(it, n):
        draft[f"com{n}.protocol"] = "modbus-rtu" if code else "printer"


def _protocol(it: "Instrument", n: int) -> int:
    return int(it.settings[f"com{n}.protocol"] != "printer")


class _Interval(Setting):
    """Its limit depends on the unit, which the same request may go on to change."""

    def check(self, draft: "Draft") -> None:
        require_range(draft[self.key], 0, _MOST_IN_INTERVAL[draft["belt_report.interval_unit"]])


class _Hour(Setting):
    def read(self, it: "Instrument", n: int) -> int:
        return dial(it.settings, super().read(it, n))

    def write(self, it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        super().write(it, draft, n, hour_of(draft, value, super().read(it, n)))


_ROWS = {
    #: The IP address, as text. `network.address`.
    315: _address("network.address", 254),
    #: The subnet mask, as text. `network.netmask`.
    323: _address("network.netmask", 255),
    #: The gateway, as text. `network.gateway`.
    331: _address("network.gateway", 254),
    #: The MAC address, as six bytes.
    339: Packed(TEXT, _pack_mac, words=4),
    #: The rate, load and speed that 57 to 62 hold.
    343: word("ramsey.values"),
    #: The bytes of an integer are not swapped: it reads 0.
    344: Register(WORD, lambda it, n: 0),
    #: What is swapped in floats and doubles.
    345: word("ramsey.swap_floats"),
    #: What is swapped in 32-bit integers.
    346: word("ramsey.swap_longs"),
    #: The baud rate of the port that asks; over TCP, of com0. Codes 0 to 3 are refused.
    348: Setting(WORD, "com#.baud", _BAUDS),
    #: Its parity: 0 none, 1 even, 2 odd.
    349: _format(1, "NEO"),
    #: Its stop bits: 0 one, 1 two.
    350: _format(2, "12"),
    #: Its data bits: 0 seven, 1 eight.
    351: _format(0, "78"),
    #: Its protocol: 0 printer, 1 Modbus.
    352: Register(WORD, _protocol, _set_protocol),
    #: The [access level](#writes) of all Ramsey ports.
    353: word("ramsey.access"),
    #: Stored only: clear to send. No port has the line.
    354: word("ramsey.cts"),
    #: The port's address.
    355: word("com#.address", (1, 247)),
    #: Its half duplex delay.
    356: word("com#.reply_delay_ms", (0, 50)),
    #: Stored only: the printer's handshake. Reports go out at the line's own speed.
    365: word("ramsey.handshake"),
    #: The end of a line.
    366: word("belt_report.line_end"),
    #: Stored only: the pause after a line.
    367: word("ramsey.line_delay_s"),
    #: A form feed after each report.
    368: word("belt_report.form_feed"),
    #: The print interval: up to 59 minutes, 23 hours or 365 days.
    369: _Interval(WORD, "belt_report.interval"),
    #: Its unit.
    370: word("belt_report.interval_unit"),
}
_TIMES = {
    #: The hour of print time #, as at 211. 0:00 is off.
    371: _Hour(WORD, "belt_print#.hour"),
    #: Its minute.
    372: word("belt_print#.minute"),
}
_REPORTS = {
    #: Print alarms.
    379: word("belt_report.alarms"),
    #: The format of the totals report.
    380: word("belt_report.format"),
}

BLOCKS = (Block(315, 370, _ROWS), Block(371, 378, _TIMES, stride=2, n=1), Block(379, 382, _REPORTS))
