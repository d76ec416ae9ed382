"""Changes being gathered, so that a request can be checked whole before any of it applies."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from steelyard.settings.kinds import Value
    from steelyard.settings.settings import Changes, Settings

    Notes = dict[str, Any]  # type: ignore[explicit-any]
    """What profiles remember between requests. Each key has its own type."""


class Draft:
    """Reads like the settings would with `changes` applied."""

    def __init__(self, settings: "Settings", notes: "Notes | None" = None) -> None:
        self.changes: Changes = {}
        self.volatile: Changes = {}
        """Changes to try out, and not to save. Unlike `changes`, reading does not see them."""
        self._kept_notes = {} if notes is None else notes
        self.notes = self._kept_notes.copy()
        """Values that are not settings, but are to change along with them or not at all."""
        self._settings = settings
        self._follow_ups: list[Callable[[], None]] = []

    def __getitem__(self, key: str) -> "Value":
        return self.changes[key] if key in self.changes else self._settings[key]

    def __setitem__(self, key: str, value: "Value") -> None:
        self.changes[key] = value

    def then(self, follow_up: "Callable[[], None]") -> None:
        """Have `commit` call this once the changes apply."""
        self._follow_ups.append(follow_up)

    def commit(self, urgent: bool = False) -> None:
        for key, value in self.volatile.items():
            self._settings.require_triable(key, value)
        self._settings.update(self.changes, urgent)
        self._settings.try_out(self.volatile)
        self._kept_notes.update(self.notes)
        for follow_up in self._follow_ups:
            follow_up()
