"""A calibration gathered step by step, while the old one goes on weighing."""

from steelyard import refusal
from steelyard.portable import const
from steelyard.refusal import Refused
from steelyard.settings.draft import Draft
from steelyard.settings.units import digit_mass, rounded
from steelyard.ticks import elapsed_us
from steelyard.weighing import calibration

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.settings.settings import Settings
    from steelyard.weighing.scale import Scale

# What `Stepwise.state` can be.
IDLE = const(0)
ACQUIRING = const(1)
ACQUIRED = const(2)
NOT_ACQUIRED = const(3)

_LEAST_WAIT_MS = const(1000)  # a load that has only just been put on has yet to show as motion
_LEAST_RISE_PVV = const(200_000)  # 1 uV at 5 V: less may be only noise
_PATIENCE_MS = const(5000)  # beyond the time over which motion is judged


class Stepwise:
    """Point 0 is the zero. Signals are in pV/V and loads in digits; what is not given stays."""

    def __init__(
        self,
        scale: "Scale",
        settings: "Settings",
        add_chore: "Callable[[Callable[[int], bool]], None]",
    ) -> None:
        self._scale = scale
        self._settings = settings
        self._add_chore = add_chore
        self._polled = False
        self.cancel()

    def cancel(self) -> None:
        self.state = IDLE
        self.draft = Draft(self._settings)
        """Settings that are to change along with the points. Never committed itself."""
        self.count: int | None = None
        """How many points there are to be, if that is to change."""
        self.loads: dict[int, int] = {}
        self.signals: dict[int, int] = {}

    def points(self) -> int:
        return len(self.draft["calibration.points"]) if self.count is None else self.count

    def load(self, point: int) -> int:
        return self.loads.get(point, self._old_load(point))

    def signal(self, point: int) -> "int | None":
        zero: int | None = self.draft["calibration.zero_mvv"]
        old = self.draft["calibration.points"]
        if not point:
            return zero
        if point in self.signals:
            return self.signals[point]
        return zero + old[point - 1][0] if zero is not None and point <= len(old) else None

    def set_signal(self, point: int, pvv: int) -> None:
        """Points that are not given anew move with the zero."""
        if point:
            self.signals[point] = pvv
        else:
            self.draft["calibration.zero_mvv"] = pvv

    def set_from_data_sheet(self, capacity: int, rated_pvv: int, dead_load_tenths: int) -> None:
        """In place of all points. Weights are in digits, the dead load with one more."""
        if not (capacity > 0 and rated_pvv > 0 and 0 <= dead_load_tenths < 10 * capacity):
            raise Refused(refusal.BAD_VALUE, "the cells must have a sensitivity, and room to weigh")
        self.count = None
        self.loads.clear()
        self.signals.clear()
        self.set_signal(0, rounded(rated_pvv * dead_load_tenths, 10 * capacity))
        self.draft["calibration.points"] = [[rated_pvv, capacity * digit_mass(self.draft)]]
        self.draft["calibration.theoretical"] = False
        self.draft["calibration.coefficient"] = 100_000

    def acquire(self, point: int) -> None:
        """Take the signal once it is steady. It must be above that of the point before."""
        self.state = ACQUIRING
        self._point = point
        self._since: int | None = None
        settings = self._settings
        self._patience_ms = _PATIENCE_MS + settings["motion.time_ms"] + settings["motion.extra_ms"]
        if not self._polled:
            self._polled = True
            self._add_chore(self._poll)

    def add_to(self, draft: Draft) -> None:
        """Put it all into a draft, or raise Refused."""
        if self.state in (ACQUIRING, NOT_ACQUIRED):
            raise Refused(refusal.POINT_MISSING)
        gathered = self.draft.changes
        draft.changes.update(gathered)
        if "calibration.zero_mvv" in gathered:
            draft.then(self._scale.start_afresh)
        draft["calibration.points"] = draft["calibration.points"][: self.points()]
        for point in range(1, self.points() + 1):
            pvv = self.signal(point)
            load = self.load(point)
            if pvv is None or (point not in self.signals and load != self._old_load(point)):
                raise Refused(refusal.POINT_MISSING)
            if self._renewed(point):
                calibration.capture_point(self._scale, draft, point, load, pvv=pvv)
        for key in gathered:
            if key.startswith("calibration.gravity"):  # which point 1 would otherwise reset
                draft[key] = gathered[key]

    def _old_load(self, point: int) -> int:
        old = self.draft["calibration.points"]
        return rounded(old[point - 1][1], digit_mass(self.draft)) if point <= len(old) else 0

    def _renewed(self, point: int) -> bool:
        """A new point drops those after it, so they are added again too."""
        return any(given <= point for given in self.signals)

    def _require_rise(self, point: int, pvv: int) -> None:
        before = self.signal(point - 1)
        if before is None:
            raise Refused(refusal.POINT_MISSING)
        if pvv - before < _LEAST_RISE_PVV:
            raise Refused(refusal.POINT_OUT_OF_ORDER)

    def _poll(self, now: int) -> bool:
        if self._since is None:
            self._since = now
        waited_ms = elapsed_us(now, self._since) // 1000
        due_ms = _LEAST_WAIT_MS if self._scale.reading.signal_stable else self._patience_ms
        if self.state == ACQUIRING and waited_ms >= due_ms:
            self._finish()
        self._polled = self.state == ACQUIRING
        return self._polled

    def _finish(self) -> None:
        point = self._point
        reason = 0
        try:
            pvv = calibration.steady_pvv(self._scale)
            if point:
                self._require_rise(point, pvv)
            self.set_signal(point, pvv)
        except Refused as refused:
            reason = refused.reason
        self.state = NOT_ACQUIRED if reason else ACQUIRED
        step = refusal.OTHER_CALIBRATION if point else refusal.ZERO_CALIBRATION
        self._scale.calibration_outcome.report(step, reason)
