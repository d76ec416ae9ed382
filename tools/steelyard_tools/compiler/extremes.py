"""Writes out `min`, `max` and `abs` in a `@fast` function that stays bytecode.

There, calling a built-in takes several times as long as the comparison that it makes.
"""

import ast

from steelyard_tools.compiler.inline import decorated
from steelyard_tools.compiler.trees import copied


class _Expander(ast.NodeTransformer):
    def __init__(self) -> None:
        self._in_use = 0  # locals that hold the arguments of the calls around this one

    def visit_Call(self, node: ast.Call) -> ast.AST:
        in_use = self._in_use
        match node:
            case ast.Call(ast.Name("abs"), [only], []):
                first, again = self._twice(only)
                negative = ast.Compare(first, [ast.Lt()], [ast.Constant(0)])
                result = ast.IfExp(negative, ast.UnaryOp(ast.USub(), again), copied(again))
            case ast.Call(ast.Name("min" | "max" as name), [left, right], []):
                (a, a_again), (b, b_again) = self._twice(left), self._twice(right)
                order = ast.LtE() if name == "min" else ast.GtE()
                result = ast.IfExp(ast.Compare(a, [order], [b]), a_again, b_again)
            case _:
                return self.generic_visit(node)
        self._in_use = in_use
        return ast.copy_location(result, node)

    def _twice(self, node: ast.expr) -> tuple[ast.expr, ast.expr]:
        """What evaluates it, and what gives that value again."""
        if isinstance(node, ast.Name | ast.Constant):
            return node, copied(node)
        value = self.visit(node)
        name = f"extreme{self._in_use}_"
        self._in_use += 1
        return ast.NamedExpr(ast.Name(name, ast.Store()), value), ast.Name(name, ast.Load())


def expand(tree: ast.Module) -> None:
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and decorated(node, "fast"):
            _Expander().visit(node)
