"""Renames what only the program itself uses to `_0`, `_1`..., which all modules can share.

A board keeps every distinct name in memory, at about 20 bytes each. Worse, its table of them
doubles, so that the 1,261st needs 9 KB in one piece, which a heap that has been in use may lack.

A name becomes the same short one wherever it stands. Two may share one, unless they meet in a
module or in one class with its bases.
"""

import array
import ast
import builtins
import hashlib
import io
import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from steelyard_tools.compiler.inline import decorated
from steelyard_tools.compiler.trees import walk

_FIELDS: dict[type, tuple[str, ...]] = {
    ast.Name: ("id",),
    ast.Attribute: ("attr",),
    ast.FunctionDef: ("name",),
    ast.ClassDef: ("name",),
    ast.ExceptHandler: ("name",),
    ast.alias: ("name", "asname"),
    ast.arg: ("arg",),
}
_CORE = "steelyard/"
_OURS = (_CORE, "steelyard_firmware/")
_CALLED_BY_USERS = "steelyard/applications/workflows/io.py"
_WORD = re.compile(r"[A-Za-z_]\w*")
_UNQUOTED = re.compile(r"(?<![\w'])[A-Za-z_]\w*")

# The core calls nothing else that it has not defined itself, or imported by name.
_RUNTIMES_OWN = {"_", "_machine", "_mpy", "self"}.union(
    *map(dir, (builtins, str, bytearray, memoryview, list, dict, set, int, float, slice, property)),
    *map(dir, (array.array, io.BytesIO, hashlib.sha256(), (x for x in ""), OSError, StopIteration)),
)


def shorten(trees: Mapping[str, ast.Module], scripts: Iterable[bytes] = ()) -> dict[str, str]:
    """Returns the new names. `scripts` is source that will run beside the program, as it is."""
    _shorten_arguments(trees)
    free = _defined(trees) - _kept(trees).union(*(_used_by(script) for script in scripts))
    groups = [_in_module(tree) for tree in trees.values()] + _in_classes(trees)
    short = _numbered([group & free for group in groups])
    for node in _nodes(trees.values()):
        for field in _FIELDS.get(type(node), ()):
            if text := getattr(node, field):  # `viper` passes whole statements off as names
                setattr(node, field, _UNQUOTED.sub(lambda word: short.get(word[0], word[0]), text))
    return short


def _nodes(trees: Iterable[ast.AST]) -> Iterator[ast.AST]:
    return itertools.chain.from_iterable(map(walk, trees))


def _spelt(nodes: Iterable[ast.AST]) -> set[str]:
    found = (getattr(node, field) for node in nodes for field in _FIELDS.get(type(node), ()))
    return {word for text in found if text for word in _WORD.findall(text)}


def _names(tree: ast.AST) -> set[str]:
    return _spelt(walk(tree))


def _used_by(script: bytes) -> set[str]:
    return set(_WORD.findall(script.decode(errors="replace")))


def _defined(trees: Mapping[str, ast.Module]) -> set[str]:
    """But for local variables, whose names a board never sees."""
    found = set()
    for node in _nodes(tree for path, tree in trees.items() if path.startswith(_OURS)):
        if isinstance(node, ast.Module | ast.ClassDef):
            assigned = (each for each in node.body if isinstance(each, ast.Assign | ast.AnnAssign))
            found |= _spelt(n for n in _nodes(assigned) if type(n) is ast.Name and _is_stored(n))
        match node:
            case ast.FunctionDef(name) | ast.ClassDef(name) | ast.arg(name):
                found.add(name)
            case ast.Attribute(ast.Name("self"), name) if name[0] == "_" or _is_stored(node):
                found.add(name)
    return {name for name in found if not re.match(r"__|_a\d+$", name)}


def _is_stored(node: ast.AST) -> bool:
    return isinstance(getattr(node, "ctx", None), ast.Store)


def _in_module(tree: ast.Module) -> set[str]:
    """Its globals and locals. A method's name is neither."""
    classes = [node for node in walk(tree) if isinstance(node, ast.ClassDef)]
    methods = {each for node in classes for each in node.body if isinstance(each, ast.FunctionDef)}
    return _spelt(n for n in walk(tree) if type(n) is not ast.Attribute and n not in methods)


def _kept(trees: Mapping[str, ast.Module]) -> set[str]:
    """The names that something else may use, or that cannot be followed."""
    kept = _RUNTIMES_OWN.union(*map(_WORD.findall, trees))
    modules = {path.removesuffix(".py").removesuffix("/__init__") for path in trees}
    for path, tree in trees.items():
        if not path.startswith(_OURS):  # a test
            kept |= {name for name in _names(tree) if name.startswith("_")}
        elif path == _CALLED_BY_USERS or not path.startswith(_CORE):  # or it calls the hardware
            kept |= {name for name in _names(tree) if not name.startswith("_")}
        imported = {n.name for node in walk(tree) if type(node) is ast.Import for n in node.names}
        for node in walk(tree):
            kept.update(_pinned(node, modules, imported))
        kept.update(_looked_up(tree))
    return kept


def _looked_up(tree: ast.Module) -> Iterator[str]:
    """What `getattr` and its like may be given. A name that varies must be in the same module."""
    for node in walk(tree):
        match node:
            case ast.Call(ast.Name("getattr" | "setattr" | "hasattr"), [_, name, *_]):
                for each in walk(name if isinstance(name, ast.Constant) else tree):
                    if isinstance(each, ast.Constant) and isinstance(each.value, str):
                        yield from _WORD.findall(each.value)


def _pinned(node: ast.AST, modules: Collection[str], imported: Collection[str]) -> Iterable[str]:
    match node:
        case ast.keyword(str(name)):
            return [name]
        case ast.Global(names) | ast.Nonlocal(names):
            return names
        case ast.Import():
            return _names(node)
        case ast.ImportFrom(module) if str(module).replace(".", "/") not in modules:
            return _names(node)
        case ast.Attribute(ast.Name(owner), name) if owner in imported:
            return [name]
        case ast.Attribute(owner, name, ast.Store()) if ast.unparse(owner) != "self":
            return [name]  # it may be new to that object, whose class is not known
        case ast.ClassDef(name, bases) if any(_is_error(base) for base in bases):
            return _names(node)  # the log shows its name, and a workflow may catch it
        case ast.ClassDef() if "__getattr__" in _names(node):
            return _names(node)  # it passes on the names of another class
    return []


def _is_error(base: ast.expr) -> bool:
    return ast.unparse(base).endswith(("Exception", "Error", "Refused"))


def _in_classes(trees: Mapping[str, ast.Module]) -> list[set[str]]:
    """The names in each class and in its bases. A base is any class that is so called."""
    classes = [node for node in _nodes(trees.values()) if isinstance(node, ast.ClassDef)]
    own = {
        node: _spelt(
            each
            for each in walk(node)
            if not isinstance(each, ast.Attribute) or ast.unparse(each.value) == "self"
        )
        for node in classes
    }
    groups = []
    for node in classes:
        lineage = [node]
        for member in lineage:
            bases = {ast.unparse(base).split(".")[-1] for base in member.bases}
            lineage += [each for each in classes if each.name in bases and each not in lineage]
        groups.append(set().union(*(own[member] for member in lineage)))
    return groups


def _numbered(groups: list[set[str]]) -> dict[str, str]:
    """The lowest number that no group of its own has yet. The commonest names choose first."""
    taken: dict[str, list[set[int]]] = defaultdict(list)
    for group in groups:
        numbers: set[int] = set()
        for name in group:
            taken[name].append(numbers)
    short = {}
    for name in sorted(taken, key=lambda name: (-len(taken[name]), name)):
        used = set().union(*taken[name])
        number = next(n for n in itertools.count() if n not in used)
        for numbers in taken[name]:
            numbers.add(number)
        short[name] = f"_{number}"
    return short


def _shorten_arguments(trees: Mapping[str, ast.Module]) -> None:
    """Their names are in the table too, for calls by keyword. Most are never called so."""
    keywords = {node.arg for node in _nodes(trees.values()) if isinstance(node, ast.keyword)}
    for path, tree in trees.items():
        ours = path.startswith(_OURS) and path != _CALLED_BY_USERS
        for function in walk(tree) if ours else ():
            if not isinstance(function, ast.FunctionDef) or decorated(
                function, "micropython.viper"
            ):
                continue
            inside = list(_nodes(function.body))
            if any(isinstance(node, ast.FunctionDef | ast.Lambda) for node in inside):
                continue
            for n, argument in enumerate(function.args.args):
                if argument.arg not in keywords and argument.arg != "self":
                    for node in inside:
                        if isinstance(node, ast.Name) and node.id == argument.arg:
                            node.id = f"_a{n}"
                    argument.arg = f"_a{n}"
