"""A calendar clock. No board has a battery for it, so it must be set after every start."""

from steelyard.portable import const, resident
from steelyard.refusal import BAD_VALUE, Refused

_FIRST_YEAR = const(1970)
_LAST_YEAR = const(2096)  # up to here, every fourth year is a leap year
_DAY_MINUTES = const(1440)


def _days_in(year: int, month: int) -> int:
    return 28 + (year % 4 == 0) if month == 2 else 30 if month in (4, 6, 9, 11) else 31


class Clock:
    def __init__(self) -> None:
        self.is_set = False
        self.year = _FIRST_YEAR
        self.month = self.day = 1
        self.minute = 0
        """Of the day."""
        self.uptime_s = 0
        self._ms = self._uptime_ms = 0

    def set(self, year: int, month: int, day: int, hour: int, minute: int) -> None:
        if not (_FIRST_YEAR <= year <= _LAST_YEAR and 1 <= month <= 12):
            raise Refused(BAD_VALUE, f"the date must lie in {_FIRST_YEAR} to {_LAST_YEAR}")
        if not (1 <= day <= _days_in(year, month) and 0 <= hour < 24 and 0 <= minute < 60):
            raise Refused(BAD_VALUE, "there is no such day or time")
        self.year, self.month, self.day = year, month, day
        self.minute = hour * 60 + minute
        self._ms = 0
        self.is_set = True

    @resident
    def advance(self, ms: int) -> bool:
        """True once for each minute that begins."""
        self._uptime_ms += ms
        self.uptime_s += self._uptime_ms // 1000
        self._uptime_ms %= 1000
        self._ms += ms
        if self._ms < 60_000:
            return False
        self._ms -= 60_000
        self.minute = (self.minute + 1) % _DAY_MINUTES
        if not self.minute:
            self.day = self.day % _days_in(self.year, self.month) + 1
            if self.day == 1:
                self.month = self.month % 12 + 1
                self.year += self.month == 1
        return True
