"""Carries out what arrives on the command topic, as for any remote master."""

from steelyard.refusal import Refused
from steelyard.ui.api import Api

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument

_COMMANDS = (b"zero", b"tare", b"clear-tare")


def obey(instrument: "Instrument", payload: bytes) -> str:
    """Returns `ok`, `waiting` or `error: <cause>`."""
    name = payload.strip()
    if name not in _COMMANDS:
        return "error: the commands are zero, tare and clear-tare"
    try:
        result = Api(instrument, physical=False).call("command", {"name": name.decode()})
    except Refused as refused:
        return f"error: {refused}"
    return "waiting" if result["waiting"] else "ok"
