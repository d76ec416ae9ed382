"""What Modbus and the process image both show. The image has no room for the rest of the map."""

from steelyard.portable import const
from steelyard.protocols.laumas.fields import alarms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument

NO_WEIGHT = const(9_999_999)  # more than any display can show
OUTPUTS = const(0b11111)
_INPUTS = const(0b111)


def status(it: "Instrument", n: int) -> int:
    reading = it.reading
    return (
        alarms(reading, it.settings["scale.capacity"])
        | (reading.gross < 0) << 7
        | (reading.net < 0) << 8
        | (reading.peak < 0) << 9
        | reading.net_mode << 10
        | reading.stable << 11
        | reading.centre_zero << 12
    )


def gross(it: "Instrument", n: int) -> int:
    return abs(it.reading.gross) if it.reading.valid else NO_WEIGHT


def net(it: "Instrument", n: int) -> int:
    return abs(it.reading.net) if it.reading.valid else NO_WEIGHT


def active_inputs(it: "Instrument", n: int) -> int:
    return it.control.inputs.active & _INPUTS


def closed_outputs(it: "Instrument", n: int) -> int:
    return (it.control.outputs.active ^ it.control.outputs.inverted) & OUTPUTS
