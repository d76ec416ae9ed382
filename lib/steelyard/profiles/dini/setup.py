"""What a master has written that waits for command 36 or 28, and the commands that act on it."""

from steelyard import refusal
from steelyard.portable import const
from steelyard.profiles.dini.live import PORT
from steelyard.refusal import Refused
from steelyard.registers.writable import require_range
from steelyard.settings.draft import Draft
from steelyard.settings.schema import CALIBRATION
from steelyard.weighing.stepwise import ACQUIRING, IDLE, Stepwise

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument

MOST_POINTS = const(3)
_SAVED = const(4)
_NOT_SAVED = const(5)
_ACQUIRING_ZERO = const(6)
_SETUP = "dini.setup"
_MOST_SENSITIVITY = const(1_000_000)  # 10 mV/V
_MEASURED = ("zero_mvv", "points", "theoretical", "coefficient")

# What this map tries out, and command 28 saves.
_TRIED = ("comparator", "dini", "antipeak", "tare", "zero", "unit2", "com")


class Setup(Stepwise):
    combine: "Callable[[Instrument], None]"
    """Turns the `fields` into settings. Whoever writes a field puts it here."""

    def __init__(self, it: "Instrument") -> None:
        super().__init__(it.scale, it.settings, it.add_chore)
        self.address: int | None = None
        self.snapshot = b""

    def cancel(self) -> None:
        super().cancel()
        self.fields: dict[str, int] = {}
        """Registers that only together make a setting. See `parameters.combine`."""
        self.restoring: bytearray | None = None
        self.zero_only = False
        self.verdict = 0
        self._set_aside: tuple[int | None, dict[int, int], dict[str, int], Draft] | None = None

    def set_aside(self) -> None:
        """Cancel, but remember the registers that were written, for `resume`."""
        self.resume()
        written = (self.count, self.loads, self.fields, self.draft)
        for key in _MEASURED:
            self.draft.changes.pop("calibration." + key, None)
        self.cancel()
        self._set_aside = written

    def resume(self) -> None:
        """What has been written since wins."""
        if not self._set_aside:
            return
        count, loads, fields, draft = self._set_aside
        self._set_aside = None
        loads.update(self.loads)
        fields.update(self.fields)
        draft.changes.update(self.draft.changes)
        self.count = self.count or count
        self.loads, self.fields, self.draft = loads, fields, draft

    def waiting(self) -> bool:
        changed = self.fields or self.loads or self.draft.changes or self.signals
        return bool(changed or self.state != IDLE or self.count is not None)

    def status(self) -> int:
        zeroing = self.state == ACQUIRING and self.zero_only
        return _ACQUIRING_ZERO if zeroing else self.verdict or self.state


def setup_of(it: "Instrument") -> Setup:
    if _SETUP not in it.notes:
        it.notes[_SETUP] = Setup(it)
    setup: Setup = it.notes[_SETUP]
    return setup


def forget(it: "Instrument") -> None:
    setup_of(it).cancel()
    setup_of(it).address = None


def cancel(it: "Instrument", parameters: "list[int]") -> None:
    setup_of(it).cancel()


def cancel_calibration(it: "Instrument", parameters: "list[int]") -> None:
    """The manual goes on from here to acquire the zero, without writing the registers again."""
    setup_of(it).set_aside()


def acquire(it: "Instrument", parameters: "list[int]", zero_only: bool = False) -> None:
    setup = setup_of(it)
    it.locks.require_remote(CALIBRATION)
    if not zero_only:
        setup.resume()
    require_range(parameters[0], 0, min(MOST_POINTS, setup.points()))
    if setup.state == ACQUIRING:
        raise Refused(refusal.WRONG_MODE)
    setup.verdict = 0
    setup.zero_only = zero_only
    setup.acquire(parameters[0])


def calibrate_zero(it: "Instrument", parameters: "list[int]") -> None:
    acquire(it, [0], zero_only=True)


def calibrate_in_theory(it: "Instrument", parameters: "list[int]") -> None:
    capacity, sensitivity, dead_load = parameters
    it.locks.require_remote(CALIBRATION)
    require_range(sensitivity, 1, _MOST_SENSITIVITY)
    setup_of(it).set_from_data_sheet(capacity, sensitivity * 10_000, dead_load)


def write_and_save(it: "Instrument", parameters: "list[int]") -> None:
    require_range(parameters[0], 0, 0)
    setup = setup_of(it)
    if setup.state == ACQUIRING:
        raise Refused(refusal.WRONG_MODE)
    draft = Draft(it.settings)
    try:
        if setup.fields:
            setup.combine(it)
        setup.add_to(draft)
        it.locks.require_changes(draft.changes)
        draft.commit(urgent=True)
    except Refused as refused:
        setup.verdict = _NOT_SAVED
        it.scale.calibration_outcome.report(refusal.OTHER_CALIBRATION, refused.reason)
        raise
    it.scale.calibration_outcome.report(refusal.OTHER_CALIBRATION, 0)
    setup.cancel()
    setup.verdict = _SAVED


def save_setup(it: "Instrument", parameters: "list[int]") -> None:
    setup = setup_of(it)
    settings = it.settings
    if setup.restoring is not None:
        data = bytes(setup.restoring).rstrip(b"\0")
        forget(it)
        from steelyard.settings.backup import restoring

        changes = restoring(settings, data)
    else:
        if setup.waiting():
            write_and_save(it, [0])
        changes = {key: settings[key] for prefix in _TRIED for key in settings.changed(prefix)}
        if setup.address is not None:
            changes[it.notes[PORT] + ".address"] = setup.address
            setup.address = None
    it.locks.require_changes(changes)
    settings.update(changes, urgent=True)
