"""Opens the session that a port's settings ask for, importing only what that needs."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.profiles.instrument import Instrument
    from steelyard.protocols.session import Session


def open_session(
    instrument: "Instrument", port: str, char_us: int, log: "Callable[[Exception], None]"
) -> "Session":
    from steelyard.protocols.modbus.server import Server

    settings = instrument.settings
    protocol = settings[port + ".protocol"]
    module = "steelyard.profiles." + settings[port + ".profile"] + ".modbus"
    server = Server(__import__(module, None, None, ["Map"]).Map(instrument, port), log)
    if protocol == "modbus-rtu":
        from steelyard.protocols.modbus.rtu import RtuSession

        return RtuSession(server, settings[port + ".address"], char_us)
    if protocol == "modbus-ascii":
        from steelyard.protocols.modbus.ascii import AsciiSession

        return AsciiSession(server, settings[port + ".address"])
    from steelyard.protocols.modbus.tcp import TcpSession

    return TcpSession(server)
