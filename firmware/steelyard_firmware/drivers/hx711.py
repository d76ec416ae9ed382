"""Avia HX711, on channel A at a gain of 128."""

from steelyard_firmware.drivers.two_wire import TwoWireChip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard_firmware.drivers.two_wire import Output, Shifter


class HX711(TwoWireChip):
    def __init__(
        self, shifter: "Shifter", rate_pin: "Output | None", fixed_rate_hz: "int | None"
    ) -> None:
        # A clock held high powers it down. It wakes, reset, when the shifter starts.
        super().__init__(shifter, (lambda: shifter.stop(1),), rate_pin, fixed_rate_hz)
