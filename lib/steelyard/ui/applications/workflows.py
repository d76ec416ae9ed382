"""The workflows as the web page and the command line see them, and the way that code gets in."""

from binascii import a2b_base64, b2a_base64, crc32

from steelyard.applications.workflows import parameters, program
from steelyard.applications.workflows.application import HUNG_KEY, TRIAL, run_top_level
from steelyard.applications.workflows.states import FAILED, HUNG, RUNNING, STARTING
from steelyard.instrument.applications import running
from steelyard.portable import const
from steelyard.refusal import BAD_VALUE, LOCKED, NOT_SAVED, WRONG_MODE, Refused
from steelyard.settings import text
from steelyard.settings.schema import APPLICATION
from steelyard.ui.api import argument

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.workflows.application import Application
    from steelyard.instrument.instrument import Instrument
    from steelyard.ui.api import Api, Message
    from steelyard.ui.applications import Command, Face, Page, Table

PIECE_BYTES = const(600)  # in Base64, these fit a line of the console
_STATES = ("stopped", "running", "waiting for a weight", "finished", "failed", "hung")
_UPLOAD = "workflow upload"
_ROWS = const(20)


def view(application: "Application") -> "Message":
    alarm = application.problem
    figures = [["file", application.name or "none: see steelyard workflows install"]]
    running = 0
    for workflow in application.workflows:
        title = f"{workflow.number} {workflow.name}"
        state = _STATES[workflow.state] + (": " + workflow.text if workflow.text else "")
        figures.append([title, state])
        running += workflow.state in (RUNNING, STARTING)
        if workflow.state in (FAILED, HUNG):
            alarm = alarm or f"workflow {title} {state}"
    for number in sorted(application.labels):
        label = f"P{number:02d} {application.labels[number]}"
        figures.append([label, str(_value(application, number))])
    state = f"{running} of {len(application.workflows)} running" if running else "stopped"
    return {"state": state, "alarm": alarm, "figures": figures}


def _value(application: "Application", number: int) -> "int | str":
    try:
        return application.parameters[number]
    except Refused:
        return ""


def _number(application: "Application", which: str) -> int:
    """Of a workflow that is given by its number or its name; 0 for all."""
    which = which.strip()
    if which == "all":
        return 0
    application.require_loaded()
    for workflow in application.workflows:
        if which in (workflow.name, str(workflow.number)):
            return workflow.number
    names = "".join([", " + workflow.name for workflow in application.workflows])
    raise Refused(BAD_VALUE, f"there is no such workflow: give its number, or one of all{names}")


def _set(application: "Application", p: str, value: str) -> None:
    application.require_loaded()
    digits = p.strip().upper().lstrip("P")
    if not digits or digits.strip("0123456789"):
        raise Refused(BAD_VALUE, "p must be the number of a parameter, 1 to 99")
    # With a unit it is a weight, and is read as a comparator's is.
    like = "comparator1.value1" if value.strip()[-1:].isalpha() else "variable1.value"
    number = text.parse(like, value, application.parts.settings, "value")
    parameters.keep(application.parameters, int(digits), number)


def _workflows(application: "Application", start: int) -> "Page":
    rows: list[tuple[object, ...]] = [("number", "name", "state", "text")]
    for workflow in application.workflows:
        rows.append((workflow.number, workflow.name, _STATES[workflow.state], workflow.text))
    return rows, None


def _parameters(application: "Application", start: int) -> "Page":
    application.require_loaded()
    rows: list[tuple[object, ...]] = [("p", "label", "value")] if start < 0 else []
    first = max(1, start)
    for number in range(first, min(100, first + _ROWS)):
        rows.append((number, application.labels.get(number, ""), _value(application, number)))
    return rows, first + _ROWS if first + _ROWS < 100 else None


_WHICH = (("workflow", "all"),)

COMMANDS: "dict[str, Command]" = {
    "start": (lambda it, which: it.start(_number(it, which)), APPLICATION, _WHICH),
    "stop": (lambda it, which: it.stop(_number(it, which)), "", _WHICH),
    "release": (lambda it: it.release(), APPLICATION, ()),
    "set": (_set, APPLICATION, (("p", "1"), ("value", ""))),
}

TABLES: "dict[str, Table]" = {
    "workflows": _workflows,
    "parameters": _parameters,
}
FACE: "Face" = (view, COMMANDS, TABLES)


def code(api: "Api", request: "Message") -> "Message":
    """The API's `code`: reads the file in pieces, takes a piece, or installs what it has taken."""
    if not api.physical:
        raise Refused(LOCKED, "workflow code is installed and read only through the board's USB")
    it = api.instrument
    start = max(0, argument(request, "start", 0))
    try:
        if "data" in request:
            _take_piece(it, start, argument(request, "data", ""))
        elif "crc" in request:
            source = _taken_source(it, argument(request, "crc", 0))
            _install(it, argument(request, "name", ""), source, argument(request, "force", False))
        else:
            return _read_piece(it, start)
    except MemoryError:
        raise Refused(NOT_SAVED, "the board has too little free memory for this file")  # noqa: B904
    return {}


def _read_piece(it: "Instrument", start: int) -> "Message":
    name, data = program.read(it.board.store)
    end = start + PIECE_BYTES
    piece = b2a_base64(data[start:end]).decode().strip()
    return {"name": name, "data": piece, "next": end if end < len(data) else None}


def _take_piece(it: "Instrument", start: int, piece: str) -> None:
    """They are kept apart, since a growing buffer would leave the heap in pieces."""
    pieces = it.notes.pop(_UPLOAD, [])
    if not start:
        pieces = []
    if start != len(pieces) * PIECE_BYTES or (pieces and len(pieces[-1]) != PIECE_BYTES):
        raise Refused(BAD_VALUE, f"the file must come in order, {PIECE_BYTES} bytes at a time")
    try:
        pieces.append(a2b_base64(piece))
    except ValueError:
        raise Refused(BAD_VALUE, "data must be Base64")  # noqa: B904
    if start + len(pieces[-1]) > program.MAX_BYTES:
        raise Refused(BAD_VALUE, f"a workflow file may have {program.MAX_BYTES} bytes")
    it.notes[_UPLOAD] = pieces


def _taken_source(it: "Instrument", crc: int) -> bytes:
    if _UPLOAD in it.notes:
        data = b"".join(it.notes.pop(_UPLOAD))
        if crc32(data) == crc:
            return data
    raise Refused(BAD_VALUE, "the file did not arrive whole")


def _install(it: "Instrument", name: str, source: bytes, force: bool) -> None:
    """The old file stays unless the new one loads. An empty one removes it."""
    kind = it.settings["application.kind"]
    if source and kind not in ("none", "workflows"):
        raise Refused(WRONG_MODE, f"{kind} is the application: set application.kind=workflows")
    if not force:
        program.read(it.board.store)
    host = it.applications
    application = (
        running(it, "workflows") if host and host.running and kind == "workflows" else None
    )
    if application:
        application.stop()  # compiling stalls the loop
    if source:
        witness = it.board.witness()
        try:
            run_top_level(source, it, witness, TRIAL)
        finally:
            witness.culprit = 0
    program.write(it.board.store, program.plain(name)[:40] if source else "", source)
    if application:
        application.reload()
    it.settings.update({HUNG_KEY: 0, "application.kind": "workflows" if source else kind}, True)
