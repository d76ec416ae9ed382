"""Which methods each definition calls, by the names that the source has.

Once names are shortened, methods that have nothing to do with each other share one.
"""

import ast
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from steelyard_tools.compiler.inline import module_name
from steelyard_tools.compiler.trees import walk

_CALL = re.compile(r"\.(\w+)\(")


@dataclass(frozen=True)
class Written:
    module: str
    owner: str
    """Its class, if it has one."""
    name: str
    calls: frozenset[str]


def as_written(trees: Mapping[str, ast.Module]) -> Iterator[Written]:
    for path, tree in trees.items():
        for statement in tree.body:
            owner = statement.name if isinstance(statement, ast.ClassDef) else ""
            for node in statement.body if isinstance(statement, ast.ClassDef) else [statement]:
                match node:
                    case (
                        ast.FunctionDef(name)
                        | ast.Assign([ast.Name(name)])
                        | ast.AnnAssign(ast.Name(name))
                    ):
                        yield Written(module_name(path), owner, name, frozenset(_called(node)))


def _called(definition: ast.stmt) -> Iterator[str]:
    for node in walk(definition):
        match node:
            case ast.Call(ast.Attribute(_, name)):
                yield name
            case ast.Name(text):  # `viper` passes whole statements off as names
                yield from _CALL.findall(text)
