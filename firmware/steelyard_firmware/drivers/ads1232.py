"""Texas Instruments ADS1232, with GAIN0 and GAIN1 tied high (128) and A0 and TEMP low.

Its offset calibration is never started: that would move the zero a little at each reset, and the
scale's own zero calibration already takes out the offset.
"""

from steelyard_firmware.drivers.two_wire import TwoWireChip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard_firmware.drivers.two_wire import Output, Shifter


class ADS1232(TwoWireChip):
    def __init__(
        self,
        shifter: "Shifter",
        pdwn: "Output",
        rate_pin: "Output | None",
        fixed_rate_hz: "int | None",
    ) -> None:
        def power_down() -> None:
            pdwn(0)
            shifter.stop(0)

        # It needs the second pulse after its supply has come up. Every reset gives both, because
        # the chip may have been unplugged since the last one.
        steps = (power_down, lambda: pdwn(1), lambda: pdwn(0), lambda: pdwn(1))
        super().__init__(shifter, steps, rate_pin, fixed_rate_hz)
