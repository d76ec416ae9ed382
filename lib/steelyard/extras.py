"""Builds the parts that a setting asks for. A board that has none never loads this."""

from steelyard import registry

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.transmitter import Part


def start(instrument: "Instrument", parts: "list[Part]", key: str) -> None:
    """A part stays, and watches its own settings. The scale works without one that fails."""
    name = key.split(".")[0]
    if any(part.name == name for part in parts):
        return
    try:
        part = registry.part(name)(instrument)
    except Exception as error:
        instrument.errors += 1
        instrument.board.log(f"{key} is set, but that could not start", error)
        return
    # An application acts on the weight before any port can take the turn.
    parts.insert(1 if name == "application" else len(parts), part)
