"""What a master on a port may change. The owner, on USB, is not asked."""

from steelyard.portable import const
from steelyard.refusal import LOCKED, SWITCH_LOCKED, TARE, WRONG_PASSWORD, ZERO, Refused
from steelyard.settings.schema import (
    APPLICATION,
    BASIC,
    CALIBRATION,
    COMMUNICATION,
    MAINTENANCE,
    find,
)
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.settings.settings import Changes, Settings

GROUPS = (BASIC, CALIBRATION, APPLICATION, COMMUNICATION, MAINTENANCE)

_OPEN_MS = const(300_000)
_FIRST_PAUSE_MS = const(1000)
_LONGEST_PAUSE_MS = const(600_000)


class Locks:
    """Besides the groups, the commands ZERO and TARE have a lock each."""

    def __init__(
        self,
        settings: "Settings",
        calibration_switch: "Callable[[], bool]",
        add_chore: "Callable[[Callable[[int], bool]], None]",
    ) -> None:
        self._add_chore = add_chore
        self._timing = False
        self._settings = settings
        self._calibration_switch = calibration_switch
        self._opened: list[str] = []
        self._open_ms = 0
        self._pause_ms = 0
        self._next_pause_ms = _FIRST_PAUSE_MS
        self._counted_to: int | None = None

    def allows_remote(self, group: str) -> bool:
        """By its setting or a password; the calibration switch aside."""
        if group in (ZERO, TARE):
            return bool(self._settings[group + ".remote"])
        return group in self._opened or (group in GROUPS and self._settings["lock.remote_" + group])

    def require_remote(self, group: str) -> None:
        """Raise Refused unless a port may change this group now."""
        if group == CALIBRATION:
            self.require_switch()
        if not self.allows_remote(group):
            raise Refused(LOCKED)

    def require_changes(self, changes: "Changes") -> None:
        """The same for the group of each setting that would really change."""
        settings = self._settings
        for key, value in changes.items():
            if not value == settings[key] == settings.stored(key):
                self.require_remote(find(key).group)

    def require_switch(self) -> None:
        if self._settings["lock.calibration_switch"] and not self._calibration_switch():
            raise Refused(SWITCH_LOCKED)

    def open(self, password: int) -> None:
        """Open every group that has this password.

        After a wrong one, none is looked at for a pause that doubles each time. A right one does
        not shorten the pauses, or knowing one password would help in guessing another.
        """
        if self._pause_ms > 0:
            raise Refused(WRONG_PASSWORD, "wait before trying another password")
        if not self._timing:
            self._timing = True
            self._add_chore(self._count_time)
        groups = [group for group in GROUPS if self._settings["password." + group] == password]
        if not groups:
            self._pause_ms = self._next_pause_ms
            self._next_pause_ms = min(2 * self._pause_ms, _LONGEST_PAUSE_MS)
            raise Refused(WRONG_PASSWORD)
        self._opened = groups
        self._open_ms = _OPEN_MS

    def close(self) -> None:
        self._opened = []
        self._open_ms = 0

    def _count_time(self, now: int) -> bool:
        if self._counted_to is None:
            self._counted_to = now
        if elapsed_us(now, self._counted_to) < 1_000_000:
            return True
        self._counted_to = now
        self._pause_ms = max(0, self._pause_ms - 1000)
        self._open_ms -= 1000
        if self._open_ms <= 0:
            self.close()
        if not (self._open_ms or self._pause_ms):
            self._timing = False
            self._counted_to = None
        return self._timing
