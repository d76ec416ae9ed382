"""The settings in force: read by key, changed all or nothing, and saved."""

from steelyard.hold import hold
from steelyard.portable import const, resident
from steelyard.refusal import BAD_VALUE, NOT_SAVED, NewerFormat, Refused
from steelyard.settings.schema import CALIBRATION, default, find, group
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Store
    from steelyard.hold import Swap
    from steelyard.settings.kinds import Kind, Value

    Changes = dict[str, Value]
    Preparer = Callable[["Snapshot", Changes], Swap | None]

FILE = "settings"
FORMAT = const(1)
_MANY = const(8)  # changes; a workflow that never yields could make fewer for ever
_SAVE_DELAY_US = const(1_000_000)
_LATEST_SAVE_US = const(1_500_000)
LONGEST_WAIT_MS = const(60_000)
"""How long any save that can wait does so for a feed that is near its cut-off."""
DEFERRED = "deferred"

# What `Settings.problem` can be.
DAMAGED = const(1)
NEWER = const(2)
UNREADABLE = const(3)
UNSAVED = const(4)


class Snapshot:
    """The value of every setting: as they are, or as they are about to be."""

    def __init__(self, values: "Changes", volatile: "Changes") -> None:
        self._values = values  # only those that differ from the default
        self._volatile = volatile

    @resident
    def __getitem__(self, key: str) -> "Value":
        values = self._volatile if key in self._volatile else self._values
        if key in values:
            return values[key]
        hold.breathe()  # a board looks a default up in flash
        return default(key)

    def stored(self, key: str) -> "Value":
        """The value that will be in force after a restart."""
        values = self._values
        return values[key] if key in values else default(key)

    def changed(self, prefix: str) -> "list[str]":
        """The keys that begin with `prefix` and have been set."""
        return [key for key in list(self._values) + list(self._volatile) if key.startswith(prefix)]


class Settings(Snapshot):
    account = FILE
    """What `wear.Limiter` charges the save under way to: a group, DEFERRED, or else the file."""
    held = False
    """The limiter sets this while deferred saves must wait."""

    def __init__(self, store: "Store") -> None:
        super().__init__({}, {})
        self.problem = 0
        self.problem_text = ""
        self.unsaved = False
        self.audit = 0
        """How many times the calibration has been changed."""
        self.near_cut_off: Callable[[], bool] = bool
        """True while a flash write, which halts the board, could make a feed overshoot."""
        self._store = store
        self._saved = self._values
        self._unsaved_since: int | None = None
        self._preparers: list[Preparer] = []
        self._watchers: list[Callable[[Changes], None]] = []
        self._load()

    def prepare_with(self, preparer: "Preparer") -> None:
        """For what an interjection uses, which must change along with the settings, and at once.

        Before each update, `preparer` is given the values to come and those that change. It alters
        nothing, but returns a function that does. All those are called under one hold.
        """
        self._preparers.append(preparer)

    def watch(self, watcher: "Callable[[Changes], None]") -> None:
        """Call `watcher` after each update, with the keys and values that really changed."""
        self._watchers.append(watcher)

    def update(self, changes: "Changes", urgent: bool = False) -> None:
        """Apply all of `changes`, or raise Refused and apply none.

        If `urgent`, or if the calibration group changes, these and all earlier changes are in
        flash when this returns. Otherwise they wait for `poll`.
        """
        values = self._values.copy()
        account = ""
        audited = False
        changed = {}
        for key, value in changes.items():
            if len(changes) > _MANY:
                hold.progress()
            kind = _declaration(key, value)
            stored = self._values.get(key, kind.default)
            if value != self._volatile.get(key, stored):
                changed[key] = value
            if value == stored:
                continue
            values[key] = value
            if value == kind.default:
                del values[key]
            account = max(account, kind.group)
            urgent = urgent or kind.group == CALIBRATION
            audited = audited or _is_audited(key)
        if account and self.problem in (NEWER, UNREADABLE):
            raise Refused(NOT_SAVED, self.problem_text)
        volatile = {key: value for key, value in self._volatile.items() if key not in changes}
        swaps = self._prepared(values, volatile, changed)
        if urgent:
            self._write(values, self.audit + audited, account or FILE)
        elif account:
            self.unsaved = True
        self._put_in_force(values, volatile, swaps, changed)

    def try_out(self, changes: "Changes") -> None:
        """As `update`, but only until the power goes, or until `update` sets the same keys."""
        for key, value in changes.items():
            self.require_triable(key, value)
        changed = {key: value for key, value in changes.items() if value != self[key]}
        if changed:
            volatile = self._volatile.copy()
            volatile.update(changed)
            swaps = self._prepared(self._values, volatile, changed)
            self._put_in_force(self._values, volatile, swaps, changed)

    def require_triable(self, key: str, value: "Value") -> None:
        _declaration(key, value)
        if _is_audited(key):  # the audit counter would miss it
            raise Refused(BAD_VALUE, f"{key} cannot be changed without saving it")

    def _prepared(self, values: "Changes", volatile: "Changes", changed: "Changes") -> "list[Swap]":
        coming = Snapshot(values, volatile)
        swaps = [preparer(coming, changed) for preparer in self._preparers if changed]
        return [swap for swap in swaps if swap]

    def _put_in_force(
        self, values: "Changes", volatile: "Changes", swaps: "list[Swap]", changed: "Changes"
    ) -> None:
        with hold:
            self._values = values
            self._volatile = volatile
            while swaps:
                swaps.pop(0)()
        if changed:
            for watcher in self._watchers:
                if len(changed) > _MANY:
                    hold.progress()
                watcher(changed)

    def poll(self, now: int, busy: bool) -> None:
        """Call while `unsaved`. Saves a second after the first change; later if `busy`."""
        if self._unsaved_since is None or self.held:
            self._unsaved_since = now
        waited_us = elapsed_us(now, self._unsaved_since)
        if 0 <= waited_us < (_LATEST_SAVE_US if busy else _SAVE_DELAY_US):
            return
        if not (0 <= waited_us < LONGEST_WAIT_MS * 1000 and self.near_cut_off()):
            self._unsaved_since = None  # should this fail, the next try is as far off
            self._write(self._values, self.audit, DEFERRED)

    def save(self) -> None:
        """Write what is unsaved now, or raise Refused."""
        self._write(self._values, self.audit, FILE)

    def _write(self, values: "Changes", audit: int, account: str) -> None:
        """Bring the file up to `values`, or raise Refused."""
        if values != self._saved:
            self.account = account
            try:
                if self.problem == DAMAGED:
                    from steelyard.settings.envelope import keep_damaged

                    keep_damaged(self._store, FILE)
                from steelyard.settings.envelope import wrap

                data = wrap(FORMAT, {"audit": audit, "values": values})
                self._store.write(FILE, data)
            except OSError as error:
                message = f"the settings could not be saved: {error}"
                if self.problem != DAMAGED:
                    self._report(UNSAVED, message)
                raise Refused(NOT_SAVED, message)  # noqa: B904  MicroPython cannot chain
            self._report(0, "")
            self.audit = audit
        self._saved = values
        self._unsaved_since = None
        self.unsaved = False

    def _load(self) -> None:
        try:
            data = self._store.read(FILE)
            if data is not None:
                from steelyard.settings.envelope import unwrap

                content = unwrap(data, FORMAT)
                audit = content["audit"] | 0  # a TypeError unless it is whole
                self._values = self._saved = _checked(content["values"])
                self.audit = audit
        except NewerFormat as error:
            self._report(NEWER, f"the settings are from a newer release ({error}) and are kept")
        except OSError as error:
            self._report(UNREADABLE, f"the settings could not be read ({error}) and are kept")
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            self._report(DAMAGED, f"the settings file is damaged: {error}")

    def _report(self, problem: int, text: str) -> None:
        self.problem = problem
        self.problem_text = text


def _declaration(key: str, value: "Value") -> "Kind":
    kind = find(key)
    if not kind.allows(value):
        raise Refused(BAD_VALUE, f"{key} cannot be {'that' if kind.secret else value}")
    return kind


def affects_weight(key: str) -> bool:
    return key.startswith("scale.") or key.startswith("calibration.")


def _is_audited(key: str) -> bool:
    if key.startswith("belt") or key.startswith("drift."):
        return group(key) == CALIBRATION
    return affects_weight(key) or key.startswith("cell") or key.startswith("scale2.")


def _checked(values: "Changes") -> "Changes":
    """A whole file with a key or value that this release lacks was written by a later one."""
    for key, value in values.items():
        try:
            known = find(key).allows(value)
        except Refused:
            known = False
        if not known:
            raise NewerFormat(f"{key} = {value}")
    return values
