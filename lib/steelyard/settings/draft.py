"""Changes being gathered, so that a request can be checked whole before any of it applies."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.settings.settings import Settings


class Draft:
    """Reads like the settings would with `changes` applied."""

    def __init__(self, settings: "Settings") -> None:
        self.changes: dict[str, Any] = {}
        self._settings = settings

    def __getitem__(self, key: str) -> "Any":
        return self.changes[key] if key in self.changes else self._settings[key]

    def __setitem__(self, key: str, value: "Any") -> None:
        self.changes[key] = value
