"""Renames private names to `_0`, `_1`..., which all modules can share.

A board keeps every distinct name in memory, at about 20 bytes each.
"""

import ast
from collections import Counter
from collections.abc import Iterator, Mapping

_FIELDS = {ast.Name: "id", ast.Attribute: "attr", ast.FunctionDef: "name", ast.alias: "name"}
_FIELDS |= {ast.ClassDef: "name", ast.arg: "arg", ast.keyword: "arg"}
_OURS = ("steelyard/", "steelyard_firmware/")
_RUNTIMES_OWN = {"_", "_machine", "_mpy"}


def _private_names(tree: ast.Module) -> Iterator[tuple[ast.AST, str, str]]:
    for node in ast.walk(tree):
        field = _FIELDS.get(type(node))
        name = getattr(node, field) if field else None
        if field and name and name.startswith("_") and not name.startswith("__"):
            yield node, field, name


def _is_derived(tree: ast.Module) -> bool:
    """Whether a class here has a base from elsewhere, whose short names it might collide with."""
    classes = [node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    local = {node.name for node in classes} | {"Exception"}
    return any(ast.unparse(base) not in local for node in classes for base in node.bases)


def _shorten_arguments(trees: Mapping[str, ast.Module]) -> None:
    """Their names are kept too, for calls by keyword. Most are never called so."""
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)} | {"self"}
    for path, tree in trees.items():
        for function in ast.walk(tree) if path.startswith(_OURS) else ():
            if not isinstance(function, ast.FunctionDef) or function.decorator_list:
                continue
            inside = [node for statement in function.body for node in ast.walk(statement)]
            if any(isinstance(node, ast.FunctionDef | ast.Lambda) for node in inside):
                continue
            for n, argument in enumerate(function.args.args):
                if argument.arg not in keywords:
                    for node in inside:
                        if isinstance(node, ast.Name) and node.id == argument.arg:
                            node.id = f"_a{n}"
                    argument.arg = f"_a{n}"


def shorten(trees: Mapping[str, ast.Module]) -> None:
    """Only a name that one module alone uses, and not as a string, is sure to be private."""
    users: Counter[str] = Counter(_RUNTIMES_OWN)
    for tree in trees.values():
        users.update({name for _, _, name in _private_names(tree)})
        strings = (node.value for node in ast.walk(tree) if isinstance(node, ast.Constant))
        users.update(text for text in strings if isinstance(text, str))
        users.update(
            n for node in ast.walk(tree) for n in getattr(node, "names", []) if type(n) is str
        )
    bases = {
        ast.unparse(base).split(".")[-1]
        for tree in trees.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef)
        for base in node.bases
    }
    for path, tree in trees.items():
        derived = _is_derived(tree)
        is_base = any(isinstance(node, ast.ClassDef) and node.name in bases for node in tree.body)
        if not path.startswith(_OURS) or (derived and is_base):
            continue
        prefix = "_b" if is_base else "_"
        short: dict[str, str] = {}
        for node, field, name in _private_names(tree):
            if users[name] == 1:
                setattr(node, field, short.setdefault(name, f"{prefix}{len(short)}"))
    _shorten_arguments(trees)
