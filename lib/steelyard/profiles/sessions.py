"""Opens the session that a port's settings ask for, importing only what that needs."""

from steelyard.portable import load
from steelyard.protocols.session import Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.profiles.instrument import Instrument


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
    elif protocol.startswith("laumas-"):
        session = load("profiles.laumas.sessions.open_session")(instrument, port, char_us)
    elif protocol == "printer":
        printer = load("protocols.printer.PrinterSession")(char_us)
        session = instrument.control.printers[port] = printer
    elif protocol == "off":
        session = Session()
    elif protocol in load("profiles.dialects.STREAMS"):
        stream = load("protocols.continuous." + load("profiles.dialects.STREAMS")[protocol])
        session = stream(instrument.scale, settings, port, char_us)
    else:
        session = load("profiles." + load("profiles.dialects.COMMANDS")[protocol])(instrument, port)
    return session


def _modbus(
    instrument: "Instrument", port: str, char_us: int, log: "Callable[[Exception], None]"
) -> Session:
    from steelyard.protocols.modbus.server import Server

    settings = instrument.settings
    protocol = settings[port + ".protocol"]
    register_map = load("profiles." + settings[port + ".profile"] + ".modbus.Map")
    server = Server(register_map(instrument, port), log)
    if protocol == "modbus-rtu":
        from steelyard.protocols.modbus.rtu import RtuSession

        return RtuSession(server, settings[port + ".address"], char_us)
    if protocol == "modbus-ascii":
        from steelyard.protocols.modbus.ascii import AsciiSession

        return AsciiSession(server, settings[port + ".address"])
    from steelyard.protocols.modbus.tcp import TcpSession

    return TcpSession(server)
