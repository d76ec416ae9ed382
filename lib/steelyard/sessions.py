"""Opens the session that a port's settings ask for, importing only what that needs."""

from steelyard import registry
from steelyard.protocols.session import Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument


def open_session(
    instrument: "Instrument", port: str, char_us: int, log: "Callable[[Exception], None]"
) -> Session:
    """`char_us` is how long the port takes over one byte, or 0 on a network."""
    settings = instrument.settings
    protocol = settings[port + ".protocol"]
    instrument.control.printers.pop(port, None)
    session: Session
    if protocol.startswith("modbus"):
        session = _modbus(instrument, port, char_us, log)
    elif protocol == "printer":
        from steelyard.protocols.printer import PrinterSession

        session = instrument.control.printers[port] = PrinterSession(char_us)
    elif protocol == "off":
        session = Session()
    elif protocol in registry.names(registry.DIALOGUES):
        session = registry.dialogue(protocol)(instrument, port)
    else:
        session = stream = registry.stream(protocol)(instrument.scale, settings, port, char_us)
        stream.control = instrument.control
    return session


def _modbus(
    instrument: "Instrument", port: str, char_us: int, log: "Callable[[Exception], None]"
) -> Session:
    from steelyard.protocols.modbus.server import Server

    settings = instrument.settings
    protocol = settings[port + ".protocol"]
    register_map = registry.profile(settings[port + ".profile"])
    server = Server(register_map(instrument, port), log)
    if protocol == "modbus-rtu":
        from steelyard.protocols.modbus.rtu import RtuSession

        return RtuSession(server, settings[port + ".address"], char_us)
    if protocol == "modbus-ascii":
        from steelyard.protocols.modbus.ascii import AsciiSession

        return AsciiSession(server, settings[port + ".address"])
    from steelyard.protocols.modbus.tcp import TcpSession

    return TcpSession(server)
