"""Reads the `#:` descriptions above the rows of the tables in a module's source."""

import ast
import inspect
from collections.abc import Iterator
from types import ModuleType
from typing import Any


def described_rows(module: ModuleType) -> Iterator[tuple[Any, Any, str]]:
    """The key, value and description of each row of each dictionary that has descriptions."""
    source = inspect.getsource(module)
    lines = source.splitlines()
    for statement in ast.parse(source).body:
        match statement:
            case ast.Assign([ast.Name(name)], ast.Dict(keys)):
                pass
            case ast.AnnAssign(ast.Name(name), _, ast.Dict(keys)):
                pass
            case _:
                continue
        for key in keys:
            if isinstance(key, ast.Constant) and (text := _above(lines, key.lineno)):
                yield key.value, getattr(module, name)[key.value], text


def _above(lines: list[str], number: int) -> str:
    parts: list[str] = []
    while (line := lines[number - 2 - len(parts)].strip()).startswith("#:"):
        parts.insert(0, line[2:].strip())
    return " ".join(parts)
