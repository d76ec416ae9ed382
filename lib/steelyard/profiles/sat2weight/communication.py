"""Registers 8000-8299: ports, network, analog output and tickets."""

from steelyard.profiles.sat2weight.characters import character, characters, with_character
from steelyard.refusal import WRONG_MODE, Refused
from steelyard.registers.rows import WORD, Block, Register
from steelyard.registers.writable import ON_OFF, Setting, require_range
from steelyard.settings.schema import COMMUNICATION
from steelyard.settings.schema.control import ANALOG_MODES, SOURCES
from steelyard.settings.schema.ports import BAUDS, WORD_ORDERS
from steelyard.settings.schema.tickets import CONTENTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

_STREAMS = ("cb920", "cont-b", "r-cont", "re-cont", "yh")
_SELECTED_LINE = "sat2weight.line"
_USER_LIMITS = {"user-voltage": 10000, "user-current": 24000}


def _address(key: str) -> Register:
    def write(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        parts = draft[key].split(".")
        parts[n - 1] = str(value)
        draft[key] = ".".join(parts)

    def read(it: "Instrument", n: int) -> int:
        return int(it.settings[key].split(".")[n - 1])

    return Register(WORD, read, write, COMMUNICATION)


def _user_level(key: str) -> Register:
    def write(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        if draft["analog.mode"] in _USER_LIMITS:
            require_range(value, 0, _USER_LIMITS[draft["analog.mode"]])
            draft[key] = value
        elif value:  # the 0 that it reads may be written back
            raise Refused(WRONG_MODE)

    def read(it: "Instrument", n: int) -> int:
        return int(it.settings[key]) if it.settings["analog.mode"] in _USER_LIMITS else 0

    return Register(WORD, read, write, COMMUNICATION)


def _write_network_gap(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    draft["tcp.gap_ms"] = draft["udp.gap_ms"] = value


def _select_line(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 1, 8)
    draft.notes[_SELECTED_LINE] = value


def _line_key(line: int) -> str:
    return f"ticket.header{line}" if line <= 4 else f"ticket.footer{line - 4}"


def _read_line(it: "Instrument", n: int) -> int:
    line = it.notes.get(_SELECTED_LINE)
    return character(it.settings[_line_key(line)], n) if line else 0


def _write_line(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    if _SELECTED_LINE not in draft.notes:
        raise Refused(WRONG_MODE)
    key = _line_key(draft.notes[_SELECTED_LINE])
    draft[key] = with_character(draft[key], n, value)


_PORT = {
    #: COM# ID.
    8000: Setting(WORD, "com#.address", limits=(1, 99)),
    #: COM# baud rate.
    8001: Setting(WORD, "com#.baud", BAUDS),
    #: COM# protocol.
    8002: Setting(WORD, "com#.protocol", ("modbus-rtu", "modbus-ascii") + _STREAMS + ("printer",)),
    #: COM# data format.
    8003: Setting(WORD, "com#.format", ("8N1", "8E1", "8O1", "7E1", "7O1")),
    #: COM# DwordFormat.
    8004: Setting(WORD, "com#.word_order", WORD_ORDERS),
    #: COM# Send Gap.
    8005: Setting(WORD, "com#.gap_ms"),
}

_COM1 = {
    #: Stored only: COM1 is RS-485 or RS-232 by how it is wired.
    8026: Setting(WORD, "sat2weight.com1_rs485", ON_OFF),
}

_NETWORK = {
    #: NetCom mode.
    8100: Setting(WORD, "tcp.protocol", ("modbus-tcp",) + _STREAMS),
    #: NetCom Hi-Lo.
    8101: Setting(WORD, "tcp.word_order", WORD_ORDERS),
    #: NetCom Send Gap. `tcp.gap_ms` and `udp.gap_ms`: 0 to 1000.
    8102: Register(
        WORD, lambda it, n: it.settings["tcp.gap_ms"], _write_network_gap, COMMUNICATION
    ),
}

_OWN_ADDRESS = {
    #: IP address, part #. `network.address`.
    8103: _address("network.address"),
}

_DESTINATION = {
    #: Destination address, part #. `udp.host`. Nothing is sent until `udp.protocol` is set.
    8107: _address("udp.host"),
}

_SOCKETS = {
    #: Socket.
    8111: Setting(WORD, "tcp.port"),
    #: Destination port.
    8112: Setting(WORD, "udp.port"),
}

_NETMASK = {
    #: Subnet mask, part #. `network.netmask`.
    8113: _address("network.netmask"),
}

_GATEWAY = {
    #: Gateway, part #. `network.gateway`.
    8117: _address("network.gateway"),
}

_ANALOG_AND_TICKET = {
    #: Analog output mode.
    8150: Setting(WORD, "analog.mode", ANALOG_MODES),
    #: Min output. `analog.min_level`: 0 to 10000 mV or 24000 uA. These four read 0, and take
    #: only 0, outside the user modes.
    8151: _user_level("analog.min_level"),
    #: Zero output. `analog.zero_level`.
    8152: _user_level("analog.zero_level"),
    #: Full range output. `analog.full_level`.
    8153: _user_level("analog.full_level"),
    #: Max output. `analog.max_level`.
    8154: _user_level("analog.max_level"),
    #: Link Data.
    8155: Setting(WORD, "analog.source", SOURCES),
    #: HeaderLines.
    8200: Setting(WORD, "ticket.header_lines"),
    #: EndLines.
    8201: Setting(WORD, "ticket.footer_lines"),
    #: Ticket Gap.
    8202: Setting(WORD, "ticket.gap_lines"),
    #: Content.
    8203: Setting(WORD, "ticket.content", CONTENTS[:7]),
    #: Stored only: Print language. Tickets are in English.
    8204: Setting(WORD, "sat2weight.print_chinese", ON_OFF),
    #: Which line the next 16 registers hold: 1-4 the headers, 5-8 the footers. 0 at power-on.
    8205: Register(
        WORD, lambda it, n: it.notes.get(_SELECTED_LINE, 0), _select_line, COMMUNICATION
    ),
}

_LINE = {
    #: Character # of the selected line: a letter, a digit, space or `-`.
    8206: Register(WORD, _read_line, _write_line, COMMUNICATION),
}

_BLUETOOTH_NAME = {
    #: Stored only: Bluetooth name, character #. There is no Bluetooth.
    8250: characters("sat2weight.bluetooth_name", COMMUNICATION),
}

_BLUETOOTH = {
    #: Stored only: Bluetooth language. There is no Bluetooth.
    8280: Setting(WORD, "sat2weight.bluetooth_english", ON_OFF),
}

BLOCKS = (
    Block(8000, 8025, _PORT, stride=20),
    Block(8026, 8039, _COM1),
    Block(8040, 8059, {address + 40: row for address, row in _PORT.items()}, n=2),
    Block(8060, 8102, _NETWORK),
    Block(8103, 8106, _OWN_ADDRESS, stride=1, n=1),
    Block(8107, 8110, _DESTINATION, stride=1, n=1),
    Block(8111, 8112, _SOCKETS),
    Block(8113, 8116, _NETMASK, stride=1, n=1),
    Block(8117, 8120, _GATEWAY, stride=1, n=1),
    Block(8121, 8205, _ANALOG_AND_TICKET),
    Block(8206, 8221, _LINE, stride=1, n=1),
    Block(8222, 8249, {}),
    Block(8250, 8255, _BLUETOOTH_NAME, stride=1, n=1),
    Block(8256, 8299, _BLUETOOTH),
)
