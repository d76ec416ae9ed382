"""Brings a linked firmware's functions, classes and tables in from flash, and lets them go again.

A page that has been used is young. `age` makes the young ones old and forgets the old ones, so a
page that is still in use never has to be read again. Forgetting is always safe: whatever is running
or is held by an object stays alive, and what must exist only once is kept for good.

Linked code calls the functions that `start` puts among the builtins. A timer's callback may call
any of them while another is under way.
"""

import builtins
import gc
import json
import sys

from steelyard.portable import const
from steelyard_firmware.paging.archive import Archive

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, BinaryIO, TypeAlias

    Loaded: TypeAlias = Any  # type: ignore[explicit-any]
    """A page's value, which can be anything that the source defines."""
    Function = Callable[..., Loaded]  # type: ignore[explicit-any]
    Globals = dict[str, Loaded]
    Run = Callable[[BinaryIO, int], Globals]

# A page's flags.
KEPT = const(1)  # there may only ever be one
BUILT = const(2)  # it defines a function that makes its value
BARE = const(4)  # its code needs no globals
RESIDENT = const(8)  # kept if the start uses it; a later one stays as long as what uses it

# The archive's own tables. Each class and each tabulated function has one after these.
NAMES = const(0)
FILES = const(1)
CODE = const(2)  # for `spare_ram`: each page's lengths of bytecode, by so many of its first bytes
HEAD_BYTES = const(8)
LINES_PER_FILE = const(1000)  # files share a name, and are told apart by their lines' numbers
_MOST_ANSWERS = const(24)  # that are remembered for one table

_young: "dict[int, Loaded]" = {}
_old: "dict[int, Loaded]" = {}
_kept: "dict[int, Loaded]" = {}
_methods: "list[tuple[type, str, Loaded]]" = []  # put into classes, each with what it replaced
_archives: "list[Archive]" = []  # those not in use
_keeps = KEPT | RESIDENT
_path = ""
_run: "Run"

loaded = 0
"""About how many bytes of heap the pages have taken that were read since `age`."""
before_load: "Callable[[], object] | None" = None
settle: "Callable[[int, object, Globals], None] | None" = None
"""Given each page of the start, with its value and globals, before anything else has it."""


def start(path: str, run: "Run", modules: str) -> None:
    """`run` runs the page at a file's position. `modules` are those that scripts may import."""
    global _path, _run
    _path, _run = path, run
    _archives.extend((Archive(path), Archive(path)))  # a callback cannot open a file safely
    offered = (_page, _held, _stand_in, _stand_in_bound, _stand_in_method, _construct)
    for letter, function in zip(
        "PHSBMICGTN", offered + (_constructible, _missing_method, _tabulated, _named)
    ):
        setattr(builtins, "_" + letter, function)
    for name in modules.split():
        sys.modules[name] = _Module(name)  # type: ignore[assignment]


def end_start() -> None:
    global _keeps, settle
    _keeps, settle = KEPT, None


def age() -> None:
    global _young, _old, loaded
    _old.clear()  # or one number that looks like its address would keep the whole generation
    _old, _young = _young, _old
    loaded = 0
    while _methods:
        try:
            owner, name, replaced = _methods.pop()
        except IndexError:  # a callback has run out of memory, and finished this
            return
        if replaced:
            setattr(owner, name, replaced)
        else:
            # A deleted entry keeps its value alive. Callbacks run only at jumps, so not in between.
            setattr(owner, name, None)
            delattr(owner, name)


def relieve() -> None:
    """Let go of every page."""
    age()
    age()
    gc.collect()


def _named(name: str) -> "Loaded":
    """By its whole name, less `steelyard.`, as `portable.load` takes it."""
    number = _remembered(NAMES, name)
    if number is _kept:
        raise AttributeError(name)
    return _page(number)


def look_up(table: int, key: str) -> "Loaded":
    """None if there is no such key, or no archive."""
    if not _path:
        return None
    archive = _archives.pop() if _archives else Archive(_path)
    try:
        found = archive.look_up(table, key)
    finally:
        _archives.append(archive)
    return json.loads(found) if type(found) is bytes else found


def _page(number: int) -> "Loaded":
    value = _young.get(number, _kept)
    if value is _kept:
        value = _kept.get(number, _kept)
        if value is _kept:
            value = _old.get(number, _kept)
            if value is _kept:
                return _load(number)
            _young[number] = value
    return value


def _held(number: int) -> "Loaded":
    """For resident code, which keeps what it uses."""
    value = _page(number)
    if _keeps & RESIDENT:
        _kept[number] = value
    return value


def _load(wanted: int) -> "Loaded":
    """What a page needs is loaded before it, and not from within it: a Pico's stack is short."""
    global loaded
    pending = [wanted]
    value = None
    relieved = False
    while pending:
        if before_load:
            before_load()
        number = pending.pop()
        ready = number < 0  # what it needs has been seen to
        number = abs(number)
        if _is_in(number):
            value = _page(number)
            continue
        try:
            archive = _archives.pop() if _archives else Archive(_path)
            try:
                flags, needs, size = archive.page(number)
                absent = () if ready else [each for each in needs if not _is_in(each)]
                if absent:
                    pending.append(-number)
                    pending.extend(absent)
                    continue
                names = _run(archive.file, size)
            finally:
                _archives.append(archive)
            loaded += 100 + size * (4 if flags & BUILT else 2)
            if flags & BUILT:
                value = names.pop("_")
                names["_"] = None  # or the collector would still find the function there
                value = value()
            else:
                value = names["_"]
            if settle:
                settle(number, value, names)
            if flags & BARE:
                names.clear()
            value = (_kept if flags & _keeps else _young).setdefault(number, value)
        except MemoryError:
            if relieved:
                raise
            relieved = True
            names = value = None  # type: ignore[assignment]
            relieve()
            pending.append(number)
    return value


def _is_in(number: int) -> bool:
    return number in _young or number in _kept or number in _old


def _stand_in(number: int, arguments: int) -> "Function":
    """For a function that a table names. With few `arguments`, a call allocates nothing."""
    if arguments == 1:
        return lambda a: _page(number)(a)
    if arguments == 2:
        return lambda a, b: _page(number)(a, b)
    if arguments == 3:
        return lambda a, b, c: _page(number)(a, b, c)
    return lambda *given, **keywords: _page(number)(*given, **keywords)


def _stand_in_bound(number: int, arguments: int, owner: object) -> "Function":
    """For a method that is handed on, to be called later."""
    if arguments == 2:
        return lambda a: _page(number)(owner, a)
    return lambda *given, **keywords: _page(number)(owner, *given, **keywords)


def _stand_in_method(number: int, name: str) -> "Function":
    """For a method that would not be missed, since it hides a base's."""

    def stand_in(self: object, *given: "Loaded", **keywords: "Loaded") -> "Loaded":
        return _put_in(type(self), name, _page(number))(self, *given, **keywords)

    return stand_in


def _construct(self: "Loaded", *given: "Loaded", **keywords: "Loaded") -> None:
    constructor = _page(_remembered(self._K, "__init__"))
    _put_in(type(self), "__init__", constructor)(self, *given, **keywords)


def _constructible(number: int, constructor: int) -> "Loaded":
    """A class that is about to be called. A stand-in would take room on the stack meanwhile."""
    owner = _page(number)
    _put_in(owner, "__init__", _page(constructor))
    return owner


def _put_in(owner: type, name: str, method: "Loaded") -> "Loaded":
    present = getattr(owner, name)
    if present is not method:
        setattr(owner, name, method)
        _methods.append((owner, name, present))
    return method


def _missing_method(self: "Loaded", name: str) -> "Loaded":
    """The `__getattr__` of each class that has methods in flash. `_K` numbers its table."""
    number = look_up(self._K, name)
    if number is None:
        raise AttributeError(name)
    method = _page(number)
    owner = type(self)
    setattr(owner, name, method)
    bound = getattr(self, name)
    _methods.append((owner, name, None))
    return bound


def _tabulated(table: int, key: str, function: int) -> "Loaded":
    """The page `function`, if there is one, is asked about a key that the table lacks."""
    if not function:
        answer = look_up(table, key)  # too large to remember
        return answer[0] if type(answer) is list else answer
    answer = _remembered(table, key)
    return _page(function)(key) if answer is _kept else answer


def _remembered(table: int, key: str) -> "Loaded":
    """Or `_kept`, which stands for nothing. A table's latest answers are held like a page."""
    answers = _young.get(~table)
    if answers is None:
        answers = _young[~table] = _old.get(~table, {})
    answer = answers.get(key, _kept)
    if answer is _kept:
        answer = look_up(table, key)
        if answer is None:
            return _kept
        if type(answer) is list:
            answer = answer[0]
        if len(answers) == _MOST_ANSWERS:
            answers.clear()
        answers[key] = answer
    return answer


class _Module:
    """What a script that is not linked, such as main.py, gets when it imports one of ours."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> "Loaded":
        return attribute(self._name, name)


def attribute(module: str, name: str) -> "Loaded":
    name = module + "." + name
    return sys.modules.get(name) or _named(name.replace("steelyard.", "", 1))
