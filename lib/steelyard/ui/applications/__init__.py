"""The running application, as the web page and the command line see it.

Each kind has a module here of its own name, with a `FACE`:

- A view of the application: its `state` and any `alarm` in words, and `figures` as [label, text].
- By name, each `Command`. The function gets the application, and then each argument as text: the
  default if it was left out.
- By name, each table: a function of the application and a start, which is -1 at first. It gives a
  few rows, the heading first, and the next start or None.
"""

from steelyard import registry
from steelyard.instrument.applications import running
from steelyard.refusal import BAD_VALUE, WRONG_MODE, Refused
from steelyard.ui.api import argument

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from steelyard.ui.api import Api, Message

    Result = TypeVar("Result")
    OfApplication = Callable[..., Result]  # type: ignore[explicit-any]  # each kind has its class
    Command = tuple[OfApplication[object], str, tuple[tuple[str, str], ...]]
    """The function; the lock group that guards it, if any; each argument's name and default."""
    Page = tuple[list[tuple[object, ...]], int | None]
    Table = OfApplication[Page]
    Face = tuple[OfApplication[Message], dict[str, Command], dict[str, Table]]
    Choice = TypeVar("Choice")


def application(api: "Api", request: "Message") -> "Message":
    if api.instrument.settings["application.kind"] == "none":
        return {"kind": "none"}
    kind, chosen = _chosen(api)
    view, commands, tables = registry.face(kind)
    result = view(chosen)
    result["kind"] = kind
    if argument(request, "menu", False):
        result["commands"] = [[name, commands[name][2]] for name in sorted(commands)]
        result["tables"] = sorted(tables)
    return result


def operate(api: "Api", request: "Message") -> "Message":
    kind, chosen = _chosen(api)
    function, group, parameters = _named(registry.face(kind)[1], request)
    given = argument(request, "values", {})
    names = [name for name, _ in parameters]
    for name in given:
        if name not in names:
            raise Refused(BAD_VALUE, f"{request['name']} takes {', '.join(names) or 'nothing'}")
    texts = [argument(given, name, default) for name, default in parameters]
    if group:
        api.require(group)
    function(chosen, *texts)
    return {}


def table(api: "Api", request: "Message") -> "Message":
    kind, chosen = _chosen(api)
    read = _named(registry.face(kind)[2], request)
    rows, following = read(chosen, argument(request, "start", -1))
    lines = [",".join(_cell(value) for value in row) + "\r\n" for row in rows]
    return {"csv": "".join(lines), "next": following}


def _chosen(api: "Api") -> "tuple[str, object]":
    kind = api.instrument.settings["application.kind"]
    if kind == "none":
        raise Refused(WRONG_MODE, "no application is chosen: set application.kind")
    return kind, running(api.instrument, kind)


def _named(choices: "dict[str, Choice]", request: "Message") -> "Choice":
    name = argument(request, "name", "")
    if name not in choices:
        raise Refused(BAD_VALUE, "name must be one of " + ", ".join(sorted(choices)))
    return choices[name]


def _cell(value: object) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe."""
    text = str(value)
    if text and text[0] in "=+-@\t\r" and not text[1:].replace(".", "").isdigit():
        text = "'" + text
    if any(mark in text for mark in ',"\r\n'):
        text = '"' + text.replace('"', '""') + '"'
    return text
