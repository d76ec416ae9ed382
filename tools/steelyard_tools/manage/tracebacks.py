"""Adds each function's name and line to a board's traceback, which has only files and numbers."""

import ast
import re

from steelyard_tools.deploy.sources import PACKAGES

_FRAME = re.compile(r'\s*File "((\w+)/[\w/]+\.py)", line (\d+)')
_ROOTS = {package.name: package.parent for package in PACKAGES}


def named(text: str) -> str:
    """This is right only if the board has the release that is installed here."""
    return "\n".join(_frame(line) or line for line in text.splitlines())


def _frame(line: str) -> str:
    found = _FRAME.fullmatch(line)
    path = _ROOTS[found[2]] / found[1] if found and found[2] in _ROOTS else None
    if not (found and path and path.is_file()):
        return ""
    source, number = path.read_text("utf-8"), int(found[3])
    lines = source.splitlines()
    if not 0 < number <= len(lines):
        return ""
    enclosing = [
        node.name
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.ClassDef | ast.FunctionDef)
        if node.lineno <= number <= (node.end_lineno or 0)
    ]
    return f"{line}, in {'.'.join(enclosing) or '<module>'}\n    {lines[number - 1].strip()}"
