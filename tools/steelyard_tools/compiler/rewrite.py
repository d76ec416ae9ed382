"""The steps that turn source into other source, in order. They need the whole program."""

import ast
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from steelyard_tools.compiler.calls import Written, as_written
from steelyard_tools.compiler.emit import emit
from steelyard_tools.compiler.extremes import expand
from steelyard_tools.compiler.inline import inline
from steelyard_tools.compiler.shorten import shorten
from steelyard_tools.compiler.strip import strip
from steelyard_tools.compiler.viper import lower

_KNOWN_TO_THE_LINKER = b"fast resident urgent seldom tabulated load"


@dataclass(frozen=True)
class Rewritten:
    sources: dict[str, str]
    short_names: dict[str, str]
    written: list[Written]


def rewrite(
    sources: Mapping[str, bytes],
    arch: str | None,
    scripts: Iterable[bytes] = (),
    as_bytecode: tuple[str, ...] = (),
) -> Rewritten:
    """By paths such as `steelyard/ticks.py`. Names that `scripts` use stay as they are.

    Paths that begin with one of `as_bytecode` get no machine code.
    """
    trees = {path: ast.parse(source, path) for path, source in sources.items()}
    inline(trees)
    for path, tree in trees.items():
        if arch and not path.startswith(as_bytecode):
            lower(tree, path, 64 if arch == "x64" else 32)
        else:
            expand(tree)
        strip(tree)
    written = list(as_written(trees))
    short_names = shorten(trees, [_KNOWN_TO_THE_LINKER, *scripts])
    return Rewritten({path: emit(tree) for path, tree in trees.items()}, short_names, written)
