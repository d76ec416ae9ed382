"""Writes a tree out as source, with each statement on the line that it came from."""

import ast

from steelyard_tools.compiler.trees import walk

_MARK = "__line_"


def _mark_lines(tree: ast.Module) -> None:
    for node in walk(tree):
        if isinstance(node, ast.Assign) and not hasattr(node, "lineno"):
            node.lineno = 0  # `unparse` asks for it
        for field in ("body", "orelse", "finalbody"):
            body = getattr(node, field, None)
            if not isinstance(body, list):
                continue
            if field == "orelse" and len(body) == 1 and isinstance(body[0], ast.If):
                continue  # an elif has to stay one
            marked: list[ast.stmt] = []
            for statement in body:
                if hasattr(statement, "lineno") and not hasattr(statement, "decorator_list"):
                    marked.append(ast.Expr(ast.Name(f"{_MARK}{statement.lineno}")))
                marked.append(statement)
            setattr(node, field, marked)


def _bare_tuples(tree: ast.Module) -> None:
    """`unparse` brackets the right of `a, b = c, d`, and MicroPython then builds the tuple."""
    for node in walk(tree):
        match node:
            case ast.Assign([ast.Tuple()], ast.Tuple([_, _, *_] as items)):
                node.value = ast.Name(", ".join(ast.unparse(item) for item in items))


def emit(tree: ast.Module) -> str:
    _bare_tuples(tree)
    _mark_lines(tree)
    lines: list[str] = []
    wanted = 0
    for line in ast.unparse(tree).splitlines():
        if line.strip().startswith(_MARK):
            wanted = int(line.strip().removeprefix(_MARK))
        elif line.strip():
            lines += [""] * (wanted - 1 - len(lines))
            lines.append(line)
    return "\n".join(lines) + "\n"
