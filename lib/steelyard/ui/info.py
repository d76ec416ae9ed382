"""What the API tells of the firmware. It is apart from `status`, which is polled without it."""

from binascii import hexlify

from steelyard import __version__
from steelyard.settings.locks import GROUPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.ui.api import Api, Message


def info(api: "Api", request: "Message") -> "Message":
    it = api.instrument
    converter = it.scale.converter
    curve = it.scale.curve
    return {
        "version": __version__,
        "serial": hexlify(it.board.unique_id).decode(),
        "period_us": converter.rate.period_us,
        "nominal_hz": converter.chip.rate_hz,
        "counts_per_mvv": converter.chip.counts_per_mvv,
        "signal_per_d": curve.signal_per_d if curve.usable else None,
        "glitches": it.scale.glitches,
        "lost": converter.lost,
        "resets": converter.resets,
        "errors": it.errors,
        "audit": it.settings.audit,
        "last_error": getattr(it.board, "last_error", str)(),
        "thermometer": bool(getattr(it.board, "thermometer", None)),
        "problem": it.settings.problem_text,
        "open": [group for group in GROUPS if it.locks.allows_remote(group)],
        "switch_locked": it.settings["lock.calibration_switch"]
        and not it.board.calibration_switch(),
        "ports": [port.name for port in it.ports],
        "spare_bytes": it.room.spare() if it.room else None,
        "left_off": it.room.words() if it.room else [],
    }
