"""Limits writing to what the flash can bear for `flash.life_years`.

Each write puts the erases it may cause on an account, and running time pays them off. The accounts
in debt share that time, so that none can starve another. One that is too deep in debt has its
writes refused. Deferred saves of the settings are never refused, only spaced further apart, and so
they make do with a smaller share. See docs/stored-formats.md.
"""

import errno
import os
import sys
from binascii import crc32

from steelyard.portable import const
from steelyard.refusal import NewerFormat
from steelyard.settings import envelope
from steelyard.settings.settings import DEFERRED
from steelyard.settings.settings import FILE as SETTINGS
from steelyard.ticks import elapsed_us, later

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.settings.files import FileStore
    from steelyard.settings.settings import Changes, Settings

FILE = "wear"
FORMAT = const(1)
RESERVE = const(4096)
"""Erases that an account may owe."""
ERASE = const(200_000)
"""One erase, in the unit of debts and costs."""
REPAID = const(500)
"""What a block that is to last one year pays off in a second: 78,894 of its 100,000 erases."""

_YEARS = "flash.life_years"
_DOUBLING = const(256)  # erases of debt that double the time between deferred saves
_SLACK = const(32)  # erases, on average, between two records of the debts
_ROOM = const(8)  # erases that each account has in hand after a restart
_SHARES = const(8)  # of the time for an account in debt, where DEFERRED has one
_MOST_BLOCKS = const(256)  # so that the simulator, on a disk, behaves like a board


def cost(size: int, levelled: bool) -> int:
    """No less than a write of `size` bytes erases, with its folder's upkeep."""
    if not levelled:
        return 8 * ERASE  # FAT may erase one block anew for each of its eight sectors
    if size <= (128 if sys.platform == "esp32" else 512):  # it lies in its folder's own block
        return ERASE // 2 + size * ERASE // 1024
    return ERASE // 2 + (size + 4079) // 4080 * ERASE


def _shares(account: str) -> int:
    return 1 if account == DEFERRED else _SHARES


class Limiter:
    def __init__(
        self,
        store: "FileStore",
        settings: "Settings",
        add_chore: "Callable[[Callable[[int], bool]], None]",
    ) -> None:
        self._store = store
        self._settings = settings
        self._add_chore = add_chore
        self._years: int = settings[_YEARS] if settings.changed(_YEARS) else 10
        self._blocks = 1
        self._debts: dict[str, int] = {}
        self._recorded = 0  # the largest debt in the file
        self._until_record = _SLACK * ERASE
        self._dice = 0
        self._hold_s = 0
        self._repaying = False
        self._repaid_to: int | None = None
        self._recall()
        self._count_blocks()
        settings.watch(self._settings_changed)

    def charge(self, name: str, size: int) -> None:
        """Call before each write. Raises OSError if it must wait."""
        account = self._settings.account if name == SETTINGS else name.rstrip("0123456789")
        debt = self._debts.get(account, 0)
        if account == DEFERRED:
            self._hold_s = (1 << min(20, debt // (_DOUBLING * ERASE))) - 1
            self._settings.held = self._hold_s > 0
        elif debt >= RESERVE * ERASE and self._years:
            raise OSError(errno.EAGAIN, f"the flash is written more often than {_YEARS} allows")
        spent = cost(size, self._store.levelled)
        self._debts[account] = debt + spent
        self._until_record -= spent
        if self._until_record < 0 and not self._settings.near_cut_off():
            self._debts[account] += self._record()
        if not self._repaying:
            self._repaying = True
            self._add_chore(self._repay)

    def _repay(self, now: int) -> bool:
        if self._repaid_to is None:
            self._repaid_to = now
        seconds = elapsed_us(now, self._repaid_to) // 1_000_000
        if not seconds:
            return True
        self._repaid_to = later(self._repaid_to, seconds * 1_000_000)
        seconds = max(0, seconds)  # after a stall of minutes, the ticks seem to have gone back
        largest = self._share_out(seconds)
        if largest < self._recorded // 2 and not self._settings.near_cut_off():
            self._record()
        self._hold_s = max(0, self._hold_s - seconds) if self._debts.get(DEFERRED) else 0
        self._settings.held = self._hold_s > 0
        if not largest:
            self._repaying = False
            self._repaid_to = None
        return self._repaying

    def _share_out(self, seconds: int) -> int:
        """Returns the largest debt that is left."""
        debts = self._debts
        shares = largest = 0
        for account in debts:
            shares += _shares(account) if debts[account] else 0
        for account in debts:
            paid = debts[account]
            if paid and self._years:
                paid = REPAID * self._blocks * _shares(account) // shares // self._years * seconds
            debts[account] = max(0, debts[account] - paid)
            largest = max(largest, debts[account])
        return largest

    def _record(self) -> int:
        """Save the debts, and return the cost of that.

        The intervals are irregular, so that a regular load cannot fall into step with littlefs's
        ring of free blocks, and keep moving the folder between the same few.
        """
        self._dice = crc32(b"wear", self._dice)
        self._until_record = self._dice % (2 * _SLACK) * ERASE
        owed = {name: debt // ERASE for name, debt in self._debts.items() if debt > _SLACK * ERASE}
        self._recorded = max([0] + list(owed.values())) * ERASE
        data = envelope.wrap(FORMAT, owed)
        try:
            self._store.replace(FILE, data)
        except OSError:
            pass  # the write that is being charged will tell of a full or failing flash
        self._count_blocks()
        return cost(len(data), self._store.levelled)

    def _recall(self) -> None:
        """After a restart there is always room for a few writes. A bad file only forgives."""
        try:
            data = self._store.read(FILE)
            for account, erases in envelope.unwrap(data, FORMAT).items() if data else ():
                self._debts[account] = debt = max(0, min(erases | 0, RESERVE - _ROOM)) * ERASE
                self._recorded = max(self._recorded, debt)
        except (OSError, ValueError, TypeError, AttributeError, NewerFormat):
            pass

    def _count_blocks(self) -> None:
        """littlefs spreads the wear over the free blocks, and never moves a file that rests."""
        if self._store.levelled:
            try:
                volume = os.statvfs(self._store.directory)
            except OSError:  # the directory is yet to be made
                return
            # MicroPython counts each folder's blocks twice, so this errs low, and can wrap.
            free = volume[3] if volume[3] < volume[2] else 0
            self._blocks = max(1, min(_MOST_BLOCKS, free))

    def _settings_changed(self, changed: "Changes") -> None:
        self._years = changed.get(_YEARS, self._years)
