"""The user's file: how it is stored, and how its text becomes functions.

It is stored as an envelope of two lines, with its name and checksum, and then the source as it
is. Inside the JSON, it would take six copies in a heap that has room for three.
"""

from binascii import crc32

from steelyard.portable import const
from steelyard.refusal import BAD_VALUE, NOT_SAVED, NewerFormat, Refused
from steelyard.settings import envelope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    Names = dict[str, Any]  # type: ignore[explicit-any]  # whatever the user's file defines
    Steps = Generator[object, None, None]
    Function = Callable[[object], Steps]

    from steelyard.hardware import Store, Witness

FILE = "workflows"
FORMAT = const(1)
MAX_BYTES = const(8192)
MAX_WORKFLOWS = const(12)
MAX_LABELS = const(20)
_MAX_TEXT = const(120)
_SOURCE = "<workflows>"  # its name in a traceback


def read(store: "Store") -> "tuple[str, bytes]":
    """The name and the source, which are empty if there is no file. Raises Refused."""
    try:
        data = store.read(FILE)
        if data is None:
            return "", b""
        end = data.find(b"\n", data.find(b"\n") + 1) + 1
        content = envelope.unwrap(data[:end], FORMAT)
        source = data[end:]
        if crc32(source) != content["crc"]:
            raise ValueError("its checksum does not match")
        return str(content["name"]), source
    except NewerFormat as error:
        problem = f"is from a newer release ({error})"
    except OSError as error:
        problem = f"could not be read ({error})"
    except (ValueError, KeyError, TypeError) as error:
        problem = f"is damaged: {error}"
    raise Refused(NOT_SAVED, "the stored workflow file " + problem)


def stored(name: str, source: bytes) -> bytes:
    return envelope.wrap(FORMAT, {"name": name, "crc": crc32(source)}) + source


def write(store: "Store", name: str, source: "bytes | str") -> None:
    try:
        store.write(FILE, stored(name, source.encode() if isinstance(source, str) else source))
    except OSError as error:
        raise Refused(NOT_SAVED, f"the workflow file could not be saved: {error}")  # noqa: B904


def plain(text: str) -> str:
    """One short line, with nothing that a terminal would obey."""
    return "".join([" " if c < " " or "~" < c < "\xa0" else c for c in text[:_MAX_TEXT]])


def described(error: BaseException, witness: "Witness") -> str:
    """The error, after the innermost line of the user's file that it passed through."""
    text = str(error)
    if isinstance(error, KeyboardInterrupt):
        text = "it never yielded"
    elif not isinstance(error, Refused):
        text = type(error).__name__ + (": " + text if text else "")
    line = ""
    start = f'  File "{_SOURCE}", line '
    for entry in witness.traceback(error).split("\n"):
        if entry.startswith(start):
            line = f"line {entry[len(start) :].split(',')[0]}: "
    return plain(line + text)


class Program:
    """What the file's top level defines. That has no `io`, and so cannot reach the instrument."""

    def __init__(self, source: bytes, log: "Callable[[str], None]") -> None:
        """Raises whatever the file does."""

        def to_log(*values: object, sep: str = " ", end: str = "") -> None:
            log(plain(sep.join([str(value) for value in values])))

        names: Names = {"__name__": FILE, "print": to_log}  # the real one can block
        exec(compile(source, _SOURCE, "exec"), names)
        self.functions = _listed(names, "WORKFLOWS")
        self.on_request = _listed(names, "ON_REQUEST")
        if not 1 <= len(self.functions) <= MAX_WORKFLOWS:
            raise Refused(BAD_VALUE, f"WORKFLOWS must list 1 to {MAX_WORKFLOWS} functions")
        if any(function not in self.functions for function in self.on_request):
            raise Refused(BAD_VALUE, "whatever is in ON_REQUEST must be in WORKFLOWS too")
        labels = names.get("PARAMETERS", {})
        sound = type(labels) is dict and len(labels) <= MAX_LABELS
        if not sound or not all(type(n) is int and 1 <= n <= 99 for n in labels):
            message = f"PARAMETERS must give a label to at most {MAX_LABELS} numbers from 1 to 99"
            raise Refused(BAD_VALUE, message)
        self.labels: dict[int, str] = {n: plain(str(labels[n]))[:40] for n in labels}


def _listed(names: "Names", name: str) -> "list[Function]":
    functions = names.get(name, [])
    if type(functions) not in (list, tuple) or not all(callable(each) for each in functions):
        raise Refused(BAD_VALUE, name + " must be a list of functions")
    return list(functions)
