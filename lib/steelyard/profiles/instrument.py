"""The one instrument that every port and every profile looks at."""

from steelyard import refusal
from steelyard.control.control import Control
from steelyard.portable import load
from steelyard.refusal import Outcome, Refused
from steelyard.settings.draft import Draft
from steelyard.settings.locks import TARE, Locks
from steelyard.settings.settings import Settings
from steelyard.weighing.scale import Scale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from steelyard.hardware import Board
    from steelyard.protocols.printer import PrinterSession


class Instrument:
    def __init__(self, board: "Board") -> None:
        self.board = board
        self.settings = Settings(board.store)
        self.locks = Locks(self.settings, board.calibration_switch)
        self.scale = Scale(self.settings, board.chip, board.ticks_us())
        self.reading = self.scale.reading
        self.control = Control(self.settings, self.reading, board.pins, board.dac, self._obey_input)
        self.printers: dict[str, PrinterSession] = {}
        """By port."""
        self.print_outcome = Outcome()
        self.notes: dict[str, Any] = {}
        """What a profile remembers between requests, from any port, until the power goes."""
        self.errors = 0
        """Exceptions that the loop has survived."""

    def print_ticket(self) -> None:
        self._print(True)

    def print_blank_line(self) -> None:
        self._print(False)

    def _print(self, ticket: bool) -> None:
        try:
            if not self.printers:
                raise Refused(refusal.NO_PRINTER)
            if any(printer.full() for printer in self.printers.values()):
                raise Refused(refusal.PRINTER_BUSY)
            job = b"\r\n"
            if ticket:
                job = load("records.tickets.next_ticket")(self.scale, self.settings)
        except Refused as refused:
            self.print_outcome.report("print", refused.reason)
            raise
        self.print_outcome.report("print", "")
        for printer in self.printers.values():
            printer.jobs.append(job)

    def _obey_input(self, function: str) -> None:
        """Nobody is there to tell of a refusal; its reason is left in the command's outcome."""
        scale = self.scale
        try:
            if function in ("tare", "clear-tare") and not self.locks.allows_remote(TARE):
                scale.outcome.report(TARE, refusal.LOCKED)
            elif function in _INPUT_COMMANDS:
                _INPUT_COMMANDS[function](self)
        except Refused:
            pass

    def _calibrate_zero(self) -> None:
        from steelyard.weighing import calibration

        outcome = self.scale.calibration_outcome
        draft = Draft(self.settings)
        try:
            self.locks.require_switch()
            calibration.capture_zero(self.scale, draft)
            draft.commit()
            outcome.report(refusal.ZERO_CALIBRATION, "")
        except Refused as refused:
            outcome.report(refusal.ZERO_CALIBRATION, refused.reason)


_INPUT_COMMANDS: "dict[str, Callable[[Instrument], None]]" = {
    "zero": lambda it: it.scale.zero(),
    "calibrate-zero": Instrument._calibrate_zero,
    "tare": lambda it: it.scale.tare(),
    "clear-tare": lambda it: it.scale.clear_tare(),
    "gross-net": lambda it: it.scale.show_net(not it.reading.net_mode),
    "print": Instrument.print_ticket,
    "blank-line": Instrument.print_blank_line,
}
