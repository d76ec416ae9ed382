"""Removes what only people and type checkers read. Even an unused name costs a board memory."""

import ast

from steelyard_tools.compiler.trees import walk


def _is_for_checkers(node: ast.stmt) -> bool:
    match node:
        case ast.Expr(ast.Constant(str())) | ast.AnnAssign(value=None):
            return True
        case ast.If(ast.Name("TYPE_CHECKING"), _, []) | ast.Assign([ast.Name("TYPE_CHECKING")]):
            return True
    return False


def strip(tree: ast.Module) -> None:
    for node in walk(tree):
        for field in ("body", "orelse"):
            body = getattr(node, field, None)
            if isinstance(body, list) and body:
                kept = [statement for statement in body if not _is_for_checkers(statement)]
                setattr(node, field, kept or [ast.Pass()])
    _drop_unused_imports(tree)


def _drop_unused_imports(tree: ast.Module) -> None:
    """Those of our own modules that served only annotations, constants or inlined functions."""
    for node in walk(tree):
        if isinstance(node, ast.FunctionDef) and not _is_viper(node):
            node.returns = None
            for argument in walk(node.args):
                if isinstance(argument, ast.arg):
                    argument.annotation = None
        elif isinstance(node, ast.AnnAssign):
            node.annotation = ast.Constant(0)
    used = {node.id for node in walk(tree) if isinstance(node, ast.Name)}
    kept = []
    for statement in tree.body:
        if isinstance(statement, ast.ImportFrom) and str(statement.module).startswith("steelyard"):
            statement.names = [
                name for name in statement.names if (name.asname or name.name) in used
            ]
            if not statement.names:
                continue
        kept.append(statement)
    tree.body = kept


def _is_viper(function: ast.FunctionDef) -> bool:
    return any(
        ast.unparse(decorator) == "micropython.viper" for decorator in function.decorator_list
    )
