"""Quicker forms of `ast.walk` and `copy.deepcopy`, in which a build spends most of its time."""

import ast
from typing import TypeVar

Node = TypeVar("Node", bound=ast.AST)

_LEAVES = (ast.expr_context, ast.operator, ast.cmpop, ast.unaryop, ast.boolop)


def walk(tree: ast.AST) -> list[ast.AST]:
    """Without the nodes that only name a context or an operator."""
    nodes = [tree]
    for node in nodes:
        if type(node) is ast.Name or type(node) is ast.Constant:
            continue
        for field in node._fields:
            value = getattr(node, field, None)
            if type(value) is list:
                nodes += [each for each in value if isinstance(each, ast.AST)]
            elif isinstance(value, ast.AST) and not isinstance(value, _LEAVES):
                nodes.append(value)
    return nodes


def copied(tree: Node) -> Node:
    new = type(tree).__new__(type(tree))
    fields = new.__dict__
    for name, value in tree.__dict__.items():
        if type(value) is list:
            value = [copied(each) if isinstance(each, ast.AST) else each for each in value]
        elif isinstance(value, ast.AST) and not isinstance(value, _LEAVES):
            value = copied(value)
        fields[name] = value
    return new
