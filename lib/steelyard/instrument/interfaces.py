"""What an application is, and what it is given. Only type checkers import this."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from steelyard.control.control import Control
from steelyard.hardware import Board
from steelyard.records.totals import Totals
from steelyard.settings.locks import Locks
from steelyard.settings.settings import Settings
from steelyard.weighing.cells import Cells
from steelyard.weighing.reading import Reading
from steelyard.weighing.scale import Scale

if TYPE_CHECKING:
    from steelyard.protocols.session import Tap
    from steelyard.settings.draft import Notes
    from steelyard.settings.settings import Changes


class Port(Protocol):
    """Serial or network."""

    name: str
    sending: bool
    tap: Tap | None
    """It is shown the port's traffic."""


class Parts(Protocol):
    """The instrument, as far as an application may use it."""

    board: Board
    settings: Settings
    scale: Scale
    reading: Reading
    control: Control
    cells: Cells | None
    display_text: str
    ports: list[Port]
    notes: Notes

    @property
    def locks(self) -> Locks: ...

    @property
    def totals(self) -> Totals: ...

    def add_chore(self, chore: Callable[[int], bool]) -> None: ...

    def log(self, message: str, error: Exception | None = None) -> None: ...


class Application(Protocol):
    """Each is the class `Application` of `steelyard.applications.<kind>.application`."""

    stack_needed: int
    """The bytes of a Pico's stack that `keep_up` needs."""

    def __init__(self, parts: Parts) -> None: ...

    def poll(self, now: int) -> None:
        """Called on every turn, straight after the weighing."""

    def keep_up(self, now: int) -> None:
        """Do what cannot wait for a long turn to end, such as a cut-off. See `steelyard.hold`.

        It may interrupt any method but `poll`.
        """

    def near_cut_off(self) -> bool:
        """Whether a feed may have to be shut within seconds, so that the flash should be left."""

    def settings_changed(self, changed: Changes) -> None: ...

    def recover(self) -> None:
        """`poll` raised. The outputs are made safe afterwards."""

    def close(self) -> None:
        """Stop, and save what is unsaved. No call follows."""
