"""What a processor's pins can do, and the check of a wiring against that."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

from steelyard_tools.deploy.checks import Use


@dataclass(frozen=True)
class Processor:
    name: str
    pins: Collection[int]
    taken: Mapping[int, str]
    """Pins that the module or the board uses itself, and for what."""
    buses: Mapping[str, Collection[int]]
    """The numbers of the UARTs, I2C and SPI buses that are free."""
    input_only: Collection[int] = ()
    """These have no pull-up either."""
    usb: bool = True
    state_machines: int = 0
    """Those of its PIO blocks. With Wi-Fi, the radio takes one."""
    carries: Callable[[int, str, int, str], bool] = lambda pin, kind, number, signal: True

    def check(self, uses: Iterable[Use]) -> None:
        """Raises ValueError for the first pin that cannot do what is asked of it."""
        for use in uses:
            if reason := self._objection(use):
                raise ValueError(f"{use.user} cannot be on pin {use.pin}: {reason}")

    def _objection(self, use: Use) -> str:
        if use.pin not in self.pins:
            return f"the {self.name} has no such pin"
        if use.pin in self.taken:
            return f"on the {self.name} it belongs to {self.taken[use.pin]}"
        if use.pin in self.input_only and (use.drives or use.pulled_up):
            return f"on the {self.name} it is an input only, with no pull-up"
        if use.function is None:
            return ""
        kind, number, signal = use.function
        if number not in self.buses[kind]:
            free = " and ".join(map(str, self.buses[kind]))
            return f"the {self.name} offers {kind} {free}, not {number!r}"
        able = [p for p in self.pins if p not in self.taken and self.carries(p, *use.function)]
        if use.pin not in able:
            return f"{kind} {number} has its {signal} on {', '.join(map(str, able))}"
        return ""
