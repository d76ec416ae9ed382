"""Which modules a CircuitPython board gets: the core, and what its entry points can import."""

import ast
from collections.abc import Iterable, Iterator, Mapping

_CORE = "steelyard/"
_MICROPYTHONS = {"machine", "rp2"}


def select(sources: Mapping[str, bytes], entry_points: Iterable[bytes]) -> dict[str, bytes]:
    """By path below /lib. All of the core is taken, because settings choose from it by name."""
    chosen = {path: text for path, text in sources.items() if path.startswith(_CORE)}
    unread = [*entry_points, *chosen.values()]
    while unread:
        for name in imports(ast.parse(unread.pop())):
            for path in paths(name):
                if path in sources and path not in chosen and _can_load(sources[path]):
                    chosen[path] = sources[path]
                    unread.append(sources[path])
    # What is in a package that nobody imports from is another runtime's.
    folders = {path[:at] for path in chosen for at, letter in enumerate(path) if letter == "/"}
    return dict(sorted(({f"{folder}/__init__.py": b"" for folder in folders} | chosen).items()))


def paths(module: str) -> tuple[str, str]:
    stem = module.replace(".", "/")
    return f"{stem}.py", f"{stem}/__init__.py"


def imports(node: ast.AST, late: bool = True) -> Iterator[str]:
    """Names that may be modules. `late` includes those that only a call would import."""
    match node:
        case ast.Import(names):
            yield from (each.name for each in names)
        case ast.ImportFrom(str(module), names):
            yield module
            yield from (f"{module}.{each.name}" for each in names)
        case ast.If(ast.Name("TYPE_CHECKING"), _, otherwise):
            for statement in otherwise:
                yield from imports(statement, late)
        case ast.FunctionDef() if not late:
            pass
        case _:
            for child in ast.iter_child_nodes(node):
                yield from imports(child, late)


def _can_load(source: bytes) -> bool:
    return _MICROPYTHONS.isdisjoint(imports(ast.parse(source), late=False))
