"""Texas Instruments ADS1232, with GAIN0 and GAIN1 tied high (128) and A0 and TEMP low.

Its offset calibration is never started: that would move the zero a little at each reset, and the
scale's own zero calibration already takes out the offset.
"""

from machine import Pin

from steelyard_firmware.converters.two_wire import TwoWireChip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard_firmware.converters.two_wire import Shifter


class ADS1232(TwoWireChip):
    def __init__(
        self,
        shifter: "Shifter",
        power_down_pin: int,
        rate_pin: "int | None",
        fixed_rate_hz: "int | None",
    ) -> None:
        pdwn = Pin(power_down_pin, Pin.OUT, value=0)

        def power_down() -> None:
            pdwn.off()
            shifter.stop(0)

        # It needs the second pulse after its supply has come up. Every reset gives both, because
        # the chip may have been unplugged since the last one.
        steps = (power_down, pdwn.on, pdwn.off, pdwn.on)
        super().__init__(shifter, steps, rate_pin, fixed_rate_hz)
