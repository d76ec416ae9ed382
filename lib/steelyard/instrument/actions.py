"""What an input or a register can have the instrument do, beyond the scale's own commands."""

from steelyard import refusal
from steelyard.control.outputs import KEYS_SHIFT
from steelyard.refusal import TARE, ZERO, Refused
from steelyard.settings.draft import Draft

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.records.alibi import Alibi


def alibi(it: "Instrument") -> "Alibi":
    """The alibi memory, opened on first use."""
    if "alibi" not in it.notes:
        from steelyard.records.alibi import Alibi

        it.notes["alibi"] = Alibi(it.board.store)
    memory: Alibi = it.notes["alibi"]
    return memory


def print_ticket(it: "Instrument") -> None:
    def compose() -> bytes:
        if it.control.inputs.with_function("permit-print") & ~it.control.inputs.active:
            raise Refused(refusal.WRONG_MODE, "a `permit-print` input is not active")
        from steelyard.records.tickets import next_ticket

        ticket: bytes = next_ticket(it.scale, it.settings)
        return ticket

    _print(it, compose)


def print_blank_line(it: "Instrument") -> None:
    _print(it, lambda: b"\r\n")


def print_totals(it: "Instrument") -> None:
    _print(it, it.totals.report)


def require_printer(it: "Instrument") -> None:
    if not it.control.printers:
        raise Refused(refusal.NO_PRINTER)
    if any(printer.full() for printer in it.control.printers.values()):
        raise Refused(refusal.PRINTER_BUSY)


def _print(it: "Instrument", compose: "Callable[[], bytes]") -> None:
    try:
        require_printer(it)
        job = compose()
    except Refused as refused:
        it.print_outcome.report("print", refused.reason)
        raise
    it.print_outcome.report("print", 0)
    for printer in it.control.printers.values():
        printer.jobs.append(job)


def _calibrate_zero(it: "Instrument") -> None:
    outcome = it.scale.calibration_outcome
    draft = Draft(it.settings)
    try:
        it.locks.require_switch()
        from steelyard.weighing.calibration import capture_zero

        capture_zero(it.scale, draft)
        draft.commit()
        outcome.report(refusal.ZERO_CALIBRATION, 0)
    except Refused as refused:
        outcome.report(refusal.ZERO_CALIBRATION, refused.reason)


_INPUT_FUNCTIONS: "dict[str, Callable[[Instrument], None]]" = {
    "zero": lambda it: it.scale.zero(),
    "calibrate-zero": _calibrate_zero,
    "tare": lambda it: it.scale.tare(),
    "tare-again": lambda it: it.scale.tare(in_net=True),
    "clear-tare": lambda it: it.scale.clear_tare(),
    "gross-net": lambda it: it.scale.show_net(not it.reading.net_mode),
    "print": print_ticket,
    "blank-line": print_blank_line,
    "accumulate": lambda it: it.totals.add(acknowledged=False),
    "tare-or-gross released": lambda it: it.scale.tare(in_net=True),
    "peak": lambda it: it.scale.reset_peak(),
}
_TARING = ("tare", "tare-again", "clear-tare", "tare-or-gross released")

KEYS = (
    "zero",
    "tare",
    "gross-net",
    "print",
    "clear",
    "enter",
    "escape",
    "up",
    "down",
    "left",
    "right",
)
_KEY_LOCKS = {"zero": ZERO, "tare": TARE, "clear": TARE}


def _show_key(it: "Instrument", name: str) -> None:
    outputs = it.control.outputs
    if outputs.wanted >> KEYS_SHIFT:
        if "key outputs" not in it.notes:
            from steelyard.control.key_outputs import KeyOutputs

            it.notes["key outputs"] = KeyOutputs(outputs)
        if it.notes["key outputs"].press(name):
            it.add_chore(it.notes["key outputs"].poll)


def press_key(it: "Instrument", name: str) -> None:
    """A master presses a key of the front panel, whether or not the keys are locked."""
    if name not in KEYS:
        raise Refused(refusal.BAD_VALUE, f"there is no key called {name}")
    _show_key(it, name)
    if name in _KEY_LOCKS:
        it.locks.require_remote(_KEY_LOCKS[name])
    action = _INPUT_FUNCTIONS.get("clear-tare" if name == "clear" else name)
    if action:
        action(it)
    elif "panel" in it.notes:
        it.notes["panel"].press(name, remote=True)


def obey_input(it: "Instrument", function: str) -> None:
    """Nobody is there to tell of a refusal; its reason is left in the command's outcome."""
    _show_key(it, function)
    try:
        if function in _TARING and not it.locks.allows_remote(TARE):
            it.scale.outcome.report(TARE, refusal.LOCKED)
        elif function in _INPUT_FUNCTIONS:
            _INPUT_FUNCTIONS[function](it)
    except Refused:
        pass
