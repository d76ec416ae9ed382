"""What a model of an outside part needs from the board it is wired to."""

from collections.abc import Callable
from typing import Protocol


class Violation(AssertionError):
    """The firmware broke a rule of a datasheet or of the bus."""


class Alarm(Protocol):
    def schedule(self, delta_nanos: float) -> None: ...

    def cancel(self) -> None: ...


class Bench(Protocol):
    resets: list[str]
    """The cause of each reset so far."""

    @property
    def now_ns(self) -> float: ...

    def alarm(self, callback: Callable[[], None]) -> Alarm: ...

    def level(self, pin: int) -> bool:
        """What the board puts on a pin."""

    def watch(self, pin: int, callback: Callable[[bool], None]) -> None:
        """Call back with the new level whenever that changes."""

    def drive(self, pin: int, level: bool | None) -> None:
        """Drive a pin from outside; None leaves it to the board's pull resistor."""

    def violate(self, message: str) -> None:
        """End the run with a `Violation`."""
