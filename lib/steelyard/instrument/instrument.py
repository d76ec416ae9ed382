"""The one instrument that every port and every profile looks at."""

from steelyard.control.control import Control
from steelyard.hold import hold
from steelyard.portable import const, urgent
from steelyard.refusal import Outcome
from steelyard.settings.settings import Settings
from steelyard.weighing.scale import Scale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.fit import Room
    from steelyard.hardware import Board
    from steelyard.instrument.applications import Host
    from steelyard.instrument.interfaces import Port
    from steelyard.records.totals import Totals
    from steelyard.settings.draft import Notes
    from steelyard.settings.locks import Locks
    from steelyard.weighing.cells import Cells
    from steelyard.weighing.reading import Reading

_MOST_UNSAID = const(16)


class Instrument:
    applications: "Host | None" = None
    """There once an application has been chosen."""
    room: "Room | None" = None
    """There on a board that knows how much memory it has."""

    def __init__(self, board: "Board") -> None:
        self.board = board
        self.settings: Settings = Settings(board.store)
        if hasattr(board.store, "limit"):  # a store that can wear out
            board.store.limit(self.settings, self.add_chore)
        self.cells: Cells | None = None
        if board.more_chips or self.settings.changed("cell"):
            from steelyard.weighing import cells as several

            self.cells = cells = several.Cells(board, self.settings)
            self.scale: Scale = cells.scale
        else:
            self.scale = Scale(self.settings, board.chip, board.ticks_us())
        self.scales = self.cells.scales if self.cells else [self.scale]
        self.reading: Reading = self.scale.reading
        self.control: Control = Control(
            self.settings, self.reading, board.pins, board.dac, self._obey_input
        )
        self.print_outcome: Outcome = Outcome()
        self.display_text = ""
        """What a master wants shown in place of the weight."""
        self.notes: Notes = {}
        """What a profile remembers between requests, from any port, until the power goes."""
        self.chores: list[Callable[[int], bool]] = []
        """Each is called with the time on every turn, until it returns False."""
        self.unsaid: list[tuple[str, Exception | None]] = []
        """What interjections have left for the loop to log."""
        self.ports: list[Port] = []
        self.errors: int = 0
        """Exceptions that the loop has survived."""
        self._locks: Locks | None = None
        self._totals: Totals | None = None
        self.settings.near_cut_off = self._near_cut_off

    @property
    def locks(self) -> "Locks":
        if not self._locks:
            from steelyard.settings.locks import Locks

            self._locks = Locks(self.settings, self.board.calibration_switch, self.add_chore)
        return self._locks

    @property
    def totals(self) -> "Totals":
        if not self._totals:
            from steelyard.records.totals import Totals

            self._totals = Totals(self.scale, self.settings)
        return self._totals

    def add_chore(self, chore: "Callable[[int], bool]") -> None:
        self.chores.append(chore)

    def log(self, message: str, error: "Exception | None" = None) -> None:
        """As the board's, but an interjection may call it too: the loop then writes the line."""
        if not hold.interjecting:
            self.board.log(message, error)
        elif len(self.unsaid) < _MOST_UNSAID:
            self.unsaid.append((message, error))

    @urgent
    def _near_cut_off(self) -> bool:
        running = self.applications and self.applications.running
        return bool(running and running.near_cut_off()) or self.control.near_cut_off()

    def _obey_input(self, function: str) -> None:
        from steelyard.instrument.actions import obey_input

        obey_input(self, function)
