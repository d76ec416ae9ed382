"""What a board offers the tour. All times are emulated milliseconds, on one clock.

The tour calls `run_for` with a millisecond or two, and then collects what has happened. It works
out every delay from the times that the target gives, so a `run_for` may overshoot.
Each `take...` returns what is new since its last call, oldest first.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

from steelyard_tools.deploy.wiring import Wiring
from steelyard_tools.tour.network import Network


@dataclass(frozen=True)
class Character:
    value: int
    start_ms: float
    end_ms: float


@dataclass(frozen=True)
class Sample:
    ready_ms: float
    counts: int


@dataclass(frozen=True)
class Edge:
    at_ms: float
    output: int
    """Counted from 1."""
    closed: bool


@dataclass(frozen=True)
class Heap:
    """In bytes, as a collection leaves it."""

    free: int
    largest: int
    stack_left: int | None = None
    """What has never been used of the processor's stack, if the target can tell."""


class Stream(Protocol):
    def send(self, data: bytes) -> None: ...

    def take(self) -> bytes: ...


class Line(Protocol):
    """The master's end of a serial port."""

    def set_format(self, baud: int, form: str) -> None:
        """`form` is as in the settings: 8E1."""

    def send(self, data: bytes) -> float:
        """Start sending, with no gaps. Returns when the last character will have ended."""

    def take(self) -> list[Character]: ...


class Can(Protocol):
    def send(self, identifier: int, data: bytes) -> None: ...

    def take(self) -> list[tuple[int, bytes]]: ...


class Target(Protocol):
    """A board that holds the files that `deploy` installs, with an HX711 or its like."""

    @property
    def wiring(self) -> Wiring: ...

    @property
    def console(self) -> Stream: ...

    @property
    def lines(self) -> Mapping[str, Line]: ...

    @property
    def network(self) -> Network | None:
        """What the board's stand-in sockets are connected to."""

    @property
    def can(self) -> Can | None: ...

    @property
    def now_ms(self) -> float: ...

    @property
    def resets(self) -> int:
        """Since `start`."""

    @property
    def samples_missed(self) -> int:
        """Conversions that the next one replaced before they were read, since power-on."""

    @property
    def heap_probe_disturbs(self) -> bool:
        """True if `heap` makes the board collect. The tour then probes only between steps, and
        does not count that time against the board."""

    def start(self) -> None:
        """Run from power-on until the firmware says that it is running, or raise RuntimeError.

        What it has printed is left for `console.take`.
        """

    def run_for(self, duration_ms: float) -> None: ...

    def set_counts(self, counts: int) -> None:
        """What conversions give from now on, with no noise. It may be called before `start`."""

    def take_samples(self) -> list[Sample]:
        """Conversions that have ended, whether or not the board has read them."""

    def take_edges(self) -> list[Edge]: ...

    def take_erases(self) -> list[tuple[float, float]]:
        """The start and end of each flash erase."""

    def set_input(self, number: int, closed: bool) -> None:
        """Counted from 1."""

    def set_calibration_switch(self, closed: bool) -> None: ...

    def set_key(self, key: str, down: bool) -> None:
        """Only if the wiring has a PANEL."""

    def set_pulse_rate(self, hz: float) -> None:
        """Only if the wiring has PULSES."""

    def heap(self) -> Heap: ...


Maker = Callable[[Wiring, Mapping[str, str], int | None], Target]
"""Makes a target from a wiring, settings as for `deploy --set`, and the bytes of heap to leave
free before the firmware starts. None is as much as that board has."""
