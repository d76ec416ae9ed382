"""What a master on a port may change. The owner, on USB, is not asked."""

from steelyard.refusal import LOCKED, SWITCH_LOCKED, Refused
from steelyard.settings.schema import BASIC, CALIBRATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.settings.settings import Settings

# Besides the schema's groups, two commands have a lock of their own.
ZERO = "zero"
TARE = "tare"

_PERMITS = {
    BASIC: "lock.remote_basic",
    CALIBRATION: "lock.remote_calibration",
    ZERO: "zero.remote",
    TARE: "tare.remote",
}


class Locks:
    def __init__(self, settings: "Settings", calibration_switch: "Callable[[], bool]") -> None:
        self._settings = settings
        self._calibration_switch = calibration_switch

    def require_remote(self, group: str) -> None:
        """Raise Refused unless a port may change this group now."""
        settings = self._settings
        guarded = group == CALIBRATION and settings["lock.calibration_switch"]
        if guarded and not self._calibration_switch():
            raise Refused(SWITCH_LOCKED)
        if group not in _PERMITS or not settings[_PERMITS[group]]:
            raise Refused(LOCKED)
