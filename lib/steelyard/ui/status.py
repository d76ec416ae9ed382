"""What the API tells of the scale and the firmware."""

from binascii import hexlify

from steelyard import __version__
from steelyard.messages import STATES
from steelyard.portable import load
from steelyard.weighing.state import HAS_SIGNAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.ui.api import Api, Message

_WEIGHTS = ("weight", "gross", "net", "flow")
_AS_THEY_ARE = ("tare", "peak", "stable", "signal_stable", "centre_zero", "net_mode")


def status(api: "Api", request: "Message") -> "Message":
    """Weights are in the display's digits, and None when there is no weight to show."""
    it = api.instrument
    reading = it.reading
    usable = reading.valid and not (reading.overload or reading.underload)
    result: Message = {name: getattr(reading, name) if usable else None for name in _WEIGHTS}
    for name in _AS_THEY_ARE:
        result[name] = getattr(reading, name)
    out_of_range = "overload" if reading.overload else "underload" if reading.underload else ""
    result["state"] = out_of_range or STATES[reading.state]
    result["cell_fault"] = it.cells.fault_text() if it.cells else ""
    result["text"] = it.display_text
    result["counts"] = (reading.signal + 8) >> 4 if reading.state in HAS_SIGNAL else None
    result["unit"] = it.scale.unit
    result["decimals"] = it.scale.decimals
    result["capacity"] = it.scale.capacity
    result["division"] = it.scale.division
    result["flow_per"] = it.scale.flow_per
    result["comparators"] = it.control.compared
    result["inputs"] = it.control.inputs.active
    result["outputs"] = it.control.outputs.active
    result["analog"] = it.control.analog.level
    result["analog_unit"] = "mA" if it.control.analog.is_current else "V"
    result["problem"] = it.settings.problem_text
    return result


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
        "problem": it.settings.problem_text,
        "open": [group for group in load("settings.locks.GROUPS") if it.locks.allows_remote(group)],
        "switch_locked": it.settings["lock.calibration_switch"]
        and not it.board.calibration_switch(),
        "ports": [port.name for port in it.ports],
    }
