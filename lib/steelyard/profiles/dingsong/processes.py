"""Registers 228-240, and command W: the maker's processes, which here are the workflows."""

from steelyard.portable import const
from steelyard.refusal import BAD_VALUE, Refused
from steelyard.registers.rows import WORD, Block, Register
from steelyard.settings.schema import APPLICATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.workflows.application import Application
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

_EXECUTORS = const(12)
_STOP = const(100)  # plus a workflow's number


def _workflows(it: "Instrument") -> "Application":
    from steelyard.instrument.applications import running

    application: Application = running(it, "workflows")
    return application


def _if_chosen(it: "Instrument") -> "Application | None":
    host = it.applications
    return host.running if host and host.kind == "workflows" else None  # type: ignore[return-value]


def start(it: "Instrument", number: int = 0) -> None:
    it.locks.require_remote(APPLICATION)
    _workflows(it).start(number)


def stop_all(it: "Instrument") -> None:
    """No lock stands in the way of a stop."""
    application = _if_chosen(it)
    if application:
        application.stop()


def trigger(it: "Instrument", pointer: int) -> None:
    if 1 <= pointer <= _EXECUTORS:
        start(it, pointer)
    elif 1 <= pointer - _STOP <= _EXECUTORS:
        _workflows(it).stop(pointer - _STOP)
    elif pointer:
        raise Refused(BAD_VALUE, f"there is no pointer {pointer}")


def _write_trigger(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    draft.then(lambda: trigger(it, value))


def _read_state(it: "Instrument", n: int) -> int:
    application = _if_chosen(it)
    return application.state_of(n) if application else 0


_TRIGGER = {
    #: Write n to start workflow n, or 100 + n to stop it, in a request of its own. Reads 0.
    228: Register(WORD, lambda it, n: 0, _write_trigger),
}

_EXECUTOR = {
    #: The [state](../workflows.md#states) of workflow #.
    229: Register(WORD, _read_state),
}

BLOCKS = (Block(228, 228, _TRIGGER), Block(229, 240, _EXECUTOR, stride=1, n=1))
