"""Settings of the front panel."""

from steelyard.settings.kinds import Flag, Kind
from steelyard.settings.schema import APPLICATION

SETTINGS: dict[str, Kind] = {
    #: The panel's keys do nothing, so only USB or a port can undo this.
    "panel.keys_locked": Flag(APPLICATION, False),
    #: The panel shows no weight.
    "panel.display_locked": Flag(APPLICATION, False),
}
