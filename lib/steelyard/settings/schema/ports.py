"""Settings of the serial ports and the network."""

from steelyard import registry
from steelyard.settings.kinds import Address, Choice, Kind, Number, Passphrase, Text
from steelyard.settings.schema import COMMUNICATION, OWNER

PROFILES = registry.PROFILES
BAUDS = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
WORD_ORDERS = ("high-first", "low-first")
CONTINUOUS = registry.names(registry.STREAMS)
_ASKED = registry.names(registry.DIALOGUES)

_FORMATS = ("8N1", "8E1", "8O1", "8N2", "8E2", "8O2", "7N1", "7E1", "7O1", "7N2", "7E2", "7O2")
_SERIAL = ("modbus-rtu", "modbus-ascii", "printer", "off") + _ASKED + CONTINUOUS

_PROFILE = Choice(COMMUNICATION, "sat2weight", PROFILES)
_WORD_ORDER = Choice(COMMUNICATION, "high-first", WORD_ORDERS)
_ADDRESS = Number(COMMUNICATION, 1, 1, 247)
_GAP = Number(COMMUNICATION, 20, 0, 1000)
_CONTENT = Choice(COMMUNICATION, "weight", ("weight", "flow"))
_NO_ADDRESS = Address(COMMUNICATION, "0.0.0.0")

FAMILIES = {"com": (0, 2)}

SETTINGS: dict[str, Kind] = {
    #: What the serial port speaks.
    "com#.protocol": Choice(COMMUNICATION, "modbus-rtu", _SERIAL),
    #: Whose register map the port serves.
    "com#.profile": _PROFILE,
    #: The port's address on the bus, or the scale number in a continuous format. At 0, what
    #: would be a broadcast is answered.
    "com#.address": Number(COMMUNICATION, 1, 0, 247),
    #: Bits a second.
    "com#.baud": Choice(COMMUNICATION, 38400, BAUDS),
    #: Data bits, parity and stop bits.
    "com#.format": Choice(COMMUNICATION, "8E1", _FORMATS),
    #: Which half of a 32-bit value comes first: AB-CD or CD-AB.
    "com#.word_order": _WORD_ORDER,
    #: The least time from a request to its reply, for masters that turn the bus round slowly.
    "com#.reply_delay_ms": Number(COMMUNICATION, 0, 0, 1000),
    #: Whether the line hands back what the port sends, as some RS-485 adapters do.
    "com#.echo": Choice(COMMUNICATION, "auto", ("auto", "yes", "no")),
    #: The time from the start of one continuous frame to the start of the next.
    "com#.gap_ms": _GAP,
    #: What a continuous format carries, if it can carry both.
    "com#.content": _CONTENT,
    #: What the TCP port speaks.
    "tcp.protocol": Choice(COMMUNICATION, "modbus-tcp", ("modbus-tcp",) + _ASKED + CONTINUOUS),
    #: Whose register map the TCP port serves.
    "tcp.profile": _PROFILE,
    #: The port to listen on. 0 is off.
    "tcp.port": Number(COMMUNICATION, 502, 0, 65535),
    #: The address in any protocol but Modbus TCP, which answers any unit identifier.
    "tcp.address": _ADDRESS,
    #: Which half of a 32-bit value comes first: AB-CD or CD-AB.
    "tcp.word_order": _WORD_ORDER,
    #: The time from the start of one continuous frame to the start of the next.
    "tcp.gap_ms": _GAP,
    #: What a continuous format carries, if it can carry both.
    "tcp.content": _CONTENT,
    #: The continuous format to send by UDP.
    "udp.protocol": Choice(COMMUNICATION, "off", ("off",) + CONTINUOUS),
    #: Where to send it. 0.0.0.0 is nowhere.
    "udp.host": _NO_ADDRESS,
    #: The port to send it to. 0 is nowhere.
    "udp.port": Number(COMMUNICATION, 0, 0, 65535),
    #: The scale number in a continuous format.
    "udp.address": _ADDRESS,
    #: The time from one datagram to the next.
    "udp.gap_ms": _GAP,
    #: What a continuous format carries, if it can carry both.
    "udp.content": _CONTENT,
    #: The board's own address. 0.0.0.0 asks for one by DHCP.
    "network.address": _NO_ADDRESS,
    #: The subnet mask that goes with a fixed address.
    "network.netmask": Address(COMMUNICATION, "255.255.255.0"),
    #: The gateway that goes with a fixed address.
    "network.gateway": _NO_ADDRESS,
    #: The Wi-Fi network to join. With none, the board joins nothing.
    "network.wifi_name": Text(OWNER, "", 32),
    #: Its password, which no port reads back.
    "network.wifi_password": Passphrase(OWNER, "", 63),
}
