"""GPIO pins as `steelyard.hardware.Pins`."""

from machine import Pin

from steelyard.portable import fast, resident

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class GpioPins:
    """An input closes to ground. A closed output is high, or low if `active_low`."""

    def __init__(
        self, inputs: "Sequence[int | None]", outputs: "Sequence[int | None]", active_low: bool
    ) -> None:
        self._flip = -1 if active_low else 0
        self._outputs = [
            (n, Pin(pin, Pin.OUT, value=active_low))
            for n, pin in enumerate(outputs)
            if pin is not None
        ]
        self._inputs = [
            None if pin is None else Pin(pin, Pin.IN, Pin.PULL_UP) for pin in reversed(inputs)
        ]

    @fast
    def read_inputs(self) -> int:
        closed = 0
        for pin in self._inputs:
            closed = closed << 1 | (0 if not pin or pin() else 1)
        return closed

    @resident
    def write_outputs(self, closed: int) -> None:
        levels = closed ^ self._flip
        for n, pin in self._outputs:
            pin(levels >> n & 1)
