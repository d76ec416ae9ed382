"""Puts each `const(...)`, and each function marked `@inline`, in the places that use it."""

import ast
from collections.abc import Mapping
from typing import Any

from steelyard_tools.compiler.trees import copied, walk

Definition = int | ast.FunctionDef


def module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def decorated(function: ast.FunctionDef, name: str) -> bool:
    return any(ast.unparse(decorator) == name for decorator in function.decorator_list)


class _Arguments(ast.NodeTransformer):
    def __init__(self, values: dict[str, ast.expr]) -> None:
        self._values = values

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return copied(self._values.get(node.id, node))


def _expanded(function: ast.FunctionDef, arguments: list[ast.expr]) -> ast.expr | None:
    """None if that would evaluate a call twice."""
    returned = function.body[-1]
    assert isinstance(returned, ast.Return)
    assert returned.value
    values = dict(zip((arg.arg for arg in function.args.args), arguments, strict=True))
    names = [node.id for node in walk(returned) if isinstance(node, ast.Name)]
    for name, value in values.items():
        if names.count(name) > 1 and any(isinstance(node, ast.Call) for node in walk(value)):
            return None
    result: ast.expr = _Arguments(values).visit(copied(returned.value))
    return result


class _Module(ast.NodeTransformer):
    def __init__(self, program: "_Program") -> None:
        self.known: dict[str, Definition] = {}
        self._program = program
        self._modules: dict[str, str] = {}

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST:
        if node.col_offset:
            return node  # it is there to be late, and may be part of a cycle
        for alias in node.names:
            name = alias.asname or alias.name
            if f"{node.module}.{alias.name}" in self._program.trees:
                self._modules[name] = f"{node.module}.{alias.name}"
            elif alias.name in (definitions := self._program.definitions(str(node.module))):
                self.known[name] = definitions[alias.name]
        return node

    def visit_Assign(self, node: ast.Assign) -> Any:
        self.generic_visit(node)
        match node:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
                number = eval(ast.unparse(value), {"__builtins__": {}})
                self.known[name] = number
                node.value = ast.Constant(number)
                return node if name in self._program.kept else None
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        self.generic_visit(node)
        if decorated(node, "inline"):
            node.decorator_list = []
            self.known[node.name] = copied(node)
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        value = self.known.get(node.id)
        return _number(value) if isinstance(value, int) and isinstance(node.ctx, ast.Load) else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and node.value.id in self._modules:
            value = self._program.definitions(self._modules[node.value.id]).get(node.attr)
            if isinstance(value, int):
                return _number(value)
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        function = self.known.get(node.func.id) if isinstance(node.func, ast.Name) else None
        if isinstance(function, ast.FunctionDef):
            return _expanded(function, node.args) or node
        return node


def _number(value: int) -> ast.expr:
    return ast.Constant(value) if value >= 0 else ast.UnaryOp(ast.USub(), ast.Constant(-value))


class _Program:
    def __init__(self, trees: Mapping[str, ast.Module]) -> None:
        self.trees = {module_name(path): tree for path, tree in trees.items()}
        self.kept = {
            alias.name
            for tree in trees.values()
            for node in walk(tree)
            if isinstance(node, ast.ImportFrom) and node.col_offset
            for alias in node.names
        }
        """Constants that have to exist at run time, because a late import asks for them."""
        self._done: dict[str, dict[str, Definition]] = {}

    def definitions(self, name: str) -> dict[str, Definition]:
        """What a module has to inline. Finding that out also rewrites the module."""
        if name in self.trees and name not in self._done:
            module = _Module(self)
            self._done[name] = module.known
            module.visit(self.trees[name])
        return self._done.get(name, {})


def inline(trees: Mapping[str, ast.Module]) -> None:
    program = _Program(trees)
    for name in program.trees:
        program.definitions(name)
