"""The choice of application."""

from steelyard.registry import APPLICATIONS
from steelyard.settings.kinds import Choice, Kind
from steelyard.settings.schema import APPLICATION

SETTINGS: dict[str, Kind] = {
    #: What runs on top of the scale. A change stops the one that is running.
    "application.kind": Choice(APPLICATION, "none", ("none",) + APPLICATIONS),
}
