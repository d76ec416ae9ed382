"""What the API tells of the scale."""

from steelyard.weighing.state import HAS_SIGNAL, STATES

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
    result["temperature"] = it.scale.temperature
    result["waiting"] = bool(it.scale.waiting)
    result["refusal"] = it.scale.outcome.reason
    result["problem"] = it.settings.problem_text
    return result
