"""The management API: a request and its reply are small dictionaries that JSON can hold."""

from steelyard import refusal, registry
from steelyard.refusal import TARE, ZERO, Refused
from steelyard.settings.schema import CALIBRATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft
    from steelyard.settings.kinds import Value

    Message = dict[str, Value]


class Api:
    """One user's view of the instrument. A `physical` one is at the board: on USB or its keys."""

    def __init__(self, instrument: "Instrument", physical: bool) -> None:
        self.instrument = instrument
        self.physical = physical
        self.draft: Draft | None = None
        """What has been staged or captured, and not yet saved."""

    def call(self, operation: str, request: "Message") -> "Message":
        """The result, or raises Refused."""
        if operation not in registry.OPERATIONS:
            known = ", ".join(sorted(registry.OPERATIONS))
            raise Refused(refusal.BAD_VALUE, "op must be one of " + known)
        return registry.operation(operation)(self, request)

    def answer(self, request: "Value") -> "Message":
        """The reply to anything that JSON can hold."""
        if not isinstance(request, dict):
            request = {}
        reply: Message = {"id": request["id"]} if type(request.get("id")) is int else {}
        try:
            reply["result"] = self.call(argument(request, "op", ""), request)
        except Refused as refused:
            reply["error"] = str(refused)[:300]
            reply["reason"] = refused.reason
        return reply

    def require(self, group: str) -> None:
        """Being at the board passes the remote locks, but never the calibration switch."""
        if not self.physical:
            self.instrument.locks.require_remote(group)
        elif group == CALIBRATION:
            self.instrument.locks.require_switch()


def argument(request: "Message", name: str, default: "Value") -> "Value":
    """A part of a request, which must be of the same type as its default."""
    value: Value = request.get(name, default)
    if type(value) is not type(default):
        raise Refused(refusal.BAD_VALUE, f"{name} must be of type {type(default).__name__}")
    if name == "start" and abs(value) >> 30:  # a board cannot slice or count beyond a word
        raise Refused(refusal.BAD_VALUE, "start is out of range")
    return value


def command(api: Api, request: "Message") -> "Message":
    it = api.instrument
    name = argument(request, "name", "")
    from steelyard.instrument.actions import print_ticket

    commands: dict[str, tuple[str, Callable[[], object]]] = {
        "zero": (ZERO, it.scale.zero),
        "tare": (TARE, lambda: it.scale.tare(in_net=True)),
        "clear-tare": (TARE, it.scale.clear_tare),
        "gross-net": ("", lambda: it.scale.show_net(not it.reading.net_mode)),
        "reset-peak": ("", it.scale.reset_peak),
        "print": ("", lambda: print_ticket(it)),
    }
    if name not in commands:
        raise Refused(refusal.BAD_VALUE, "name must be one of " + ", ".join(sorted(commands)))
    lock, run = commands[name]
    if lock:
        api.require(lock)
    run()
    return {"waiting": bool(it.scale.waiting)}


def unlock(api: Api, request: "Message") -> "Message":
    api.instrument.locks.open(argument(request, "password", -1))
    return {}
