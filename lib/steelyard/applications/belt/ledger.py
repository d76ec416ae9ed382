"""The totals, and all else that the belt keeps through a power cut."""

from steelyard.applications.belt.wide import Wide
from steelyard.hold import hold
from steelyard.portable import const, resident, seldom
from steelyard.refusal import NOT_SAVED, NewerFormat, Refused
from steelyard.settings.envelope import keep_damaged, unwrap, wrap
from steelyard.settings.settings import LONGEST_WAIT_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Store
    from steelyard.instrument.interfaces import Port

FILE = "belt"
_FORMAT = const(1)
_REPLY_MS = const(500)  # how long a save waits for a port to finish sending

# The totals. OWED is what the totalizer output has not yet given pulses for.
MASTER = const(0)
OPERATOR = const(1)
RESET = const(2)
BATCH = const(3)
OWED = const(4)
NAMES = ("master", "operator", "reset", "batch")

_NUMBERS = "batches batch_set batch_open learnt testing hours zero tracked"


class Ledger:
    """The file is one list: the totals in nanograms, and then the numbers below."""

    batches = 0
    batch_set = 0
    """The size of the present or last batch, in nanograms."""
    batch_open = 0
    learnt = 0
    """What has been learnt to add to `belt_batch.in_flight`."""
    testing = 0
    hours = 0
    """Of operation, since the last span test."""
    zero = 0
    tracked = 0
    """What zero tracking had added to `zero`. Both are signals."""

    def __init__(self, store: "Store") -> None:
        self.totals = [Wide() for _ in range(OWED + 1)]
        self.changed = False
        self.urgent = False
        """Something has happened that should not wait for the interval."""
        self.interval_ms = 0
        """The longest that a change may stay unsaved."""
        self.found = False
        self.lost = ""
        """What the file could not give back."""
        self.failure = ""
        """Why nothing is being saved."""
        self._store = store
        self._damaged = self._kept = False
        self._age_ms = self._waited_ms = 0
        self._load()

    @resident
    def add(self, mass: Wide) -> None:
        self.changed = True
        for total in range(OWED + 1):
            if total != BATCH or self.batch_open:
                self.totals[total].add(mass, 1)

    @resident
    def due(self, ms: int, ports: "list[Port]", near_cut_off: "Callable[[], bool]") -> bool:
        """Whether to save now. That halts the board, so it waits for replies and cut-offs."""
        ripe_ms = self.interval_ms - _REPLY_MS
        self._age_ms = min(self._age_ms + ms, ripe_ms)
        if not (self.urgent or (self.changed and self._age_ms == ripe_ms)):
            return False
        self._waited_ms += ms
        if self._waited_ms <= LONGEST_WAIT_MS and near_cut_off():
            return False
        return self._waited_ms > _REPLY_MS or not any(port.sending for port in ports)

    def clear(self, total: int) -> None:
        """It is in flash when this returns, or else nothing has changed."""
        before = self.totals[total]
        if any(before.limbs):
            self.totals[total] = Wide()
            try:
                self.save()
            except Refused:
                self.totals[total] = before
                raise

    @seldom
    def save(self) -> None:
        self._age_ms = self._waited_ms = 0
        self.urgent = False
        if self._kept:
            raise Refused(NOT_SAVED, self.failure)
        with hold:  # the totals are of one moment, and what is added afterwards is a change
            content = [total.number() for total in self.totals]
            self.changed = False
        content += [getattr(self, name) for name in _NUMBERS.split()]
        try:
            if self._damaged:
                keep_damaged(self._store, FILE)
                self._damaged = False
            self._store.write(FILE, wrap(_FORMAT, content))
        except MemoryError:
            self.changed = True
            raise
        except OSError as error:
            self.changed = True
            self.failure = f"the belt's totals could not be saved: {error}"
            raise Refused(NOT_SAVED, self.failure)  # noqa: B904  MicroPython cannot chain
        self.failure = ""

    def _load(self) -> None:
        names = _NUMBERS.split()
        try:
            data = self._store.read(FILE)
            if data is None:
                return
            content = unwrap(data, _FORMAT)
            if [type(number) for number in content] != [int] * (len(self.totals) + len(names)):
                raise ValueError("it is not a list of totals")
        except (NewerFormat, OSError) as error:
            why = "are from a newer release" if isinstance(error, NewerFormat) else "cannot be read"
            self.lost = self.failure = f"the belt's saved totals {why} ({error}) and are kept"
            self._kept = True
        except (ValueError, TypeError) as error:
            self.lost = f"the belt's saved totals are damaged ({error}): they begin again at 0"
            self._damaged = True
        else:
            self.found = True
            for total in self.totals:
                total.set(content.pop(0))
            for name, number in zip(names, content):
                setattr(self, name, number)
            if self.batch_open:
                self.lost = "a batch was interrupted: its total may be short"
