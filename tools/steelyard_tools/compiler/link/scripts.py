"""What can be asked for by name at run time: by `portable.load`, or by code that is not linked."""

import ast
import re
from collections.abc import Iterable, Iterator

from steelyard_tools.compiler.link.program import Definition, Program
from steelyard_tools.compiler.trees import walk

_WORD = re.compile(r"[A-Za-z_]\w*")


def imported_modules(program: Program, scripts: Iterable[str]) -> list[str]:
    """Those of ours that the scripts import, and the packages that they are in."""
    found = set()
    for name in (name for script in scripts for name in _imports(script)):
        while name:
            found.add(name)
            name = name.rpartition(".")[0]
    return sorted(found & set(program.paths))


def named(
    program: Program, written: Iterable[tuple[str, str]], scripts: Iterable[str], tabulated: str
) -> dict[str, Definition]:
    """By whole name, less `steelyard.`. Only a name in a string or a script can be asked for.

    `written` has the module and name of each definition, as the source has them. `tabulated` is the
    text of all tabulated results, which count as strings.
    """
    scripts = list(scripts)
    imported = set(imported_modules(program, scripts))
    in_scripts = {word for script in scripts for word in _WORD.findall(script)}
    texts = (
        node.value
        for each in program.definitions
        for node in walk(each.node)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    in_strings = {word for text in (*texts, tabulated) for word in _WORD.findall(text)}
    asked = [(module, name) for module, name in written if name in in_strings]
    asked += [
        (m, name) for m in sorted(imported) for name in program.names_in(m) if name in in_scripts
    ]
    return {
        f"{module}.{name}".removeprefix("steelyard."): meaning.target
        for module, name in asked
        if (meaning := program.written(module, name)) and not meaning.attribute
    }


def _imports(script: str) -> Iterator[str]:
    for node in walk(ast.parse(script)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
