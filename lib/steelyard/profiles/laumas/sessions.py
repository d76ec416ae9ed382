"""Opens this maker's text protocols."""

from steelyard.portable import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.profiles.instrument import Instrument
    from steelyard.protocols.session import Session

_STREAMS = {
    "laumas-fast": "Fast",
    "laumas-fast-td": "FastTd",
    "laumas-rip": "Rip",
    "laumas-hdrip": "Hdrip",
    "laumas-hdripn": "HdripNet",
}


def open_session(it: "Instrument", port: str, char_us: int) -> "Session":
    protocol = it.settings[port + ".protocol"]
    session: Session
    if protocol in _STREAMS:
        stream = load("protocols.continuous.laumas." + _STREAMS[protocol])
        session = stream(it.scale, it.settings, port, char_us, it.control)
    else:
        from steelyard.profiles.laumas.ascii import AsciiSession

        session = AsciiSession(it, it.settings[port + ".address"], protocol == "laumas-ascii-td")
    return session
