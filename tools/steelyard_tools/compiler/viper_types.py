"""Gives each expression of a `@fast` function the casts that viper needs."""

import ast
import copy

from steelyard_tools.compiler import CompileError

POINTERS = {"bytearray": "ptr8", "bytes": "ptr8", "Shorts": "ptr16", "Ints": "ptr32"}

NONE = "none_"  # a global: viper cannot compare anything with the word None

_INT, _BOOL, _OBJECT = "int", "bool", "object"
_ORDERED = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
_NUMERIC_CALLS = ("min", "max", "abs", "range")

Typed = tuple[ast.expr, str]


def _call(name: str, argument: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(name), [argument], [])


def _operands(node: ast.AST) -> list[ast.expr]:
    """The parts of a node that can only be integers."""
    match node:
        case ast.BinOp(left, _, right) | ast.AugAssign(left, _, right):
            return [left, right]
        case ast.UnaryOp(ast.USub() | ast.Invert(), operand):
            return [operand]
        case ast.Compare(left, ops, rest) if isinstance(ops[0], _ORDERED):
            return [left, *rest]
        case ast.Compare(left, [ast.Eq() | ast.NotEq()], [ast.Constant(int()) | ast.UnaryOp()]):
            return [left]
        case ast.Call(ast.Name(name), arguments) if name in _NUMERIC_CALLS:
            return arguments
    return []


class Translator(ast.NodeTransformer):
    """Visits statements. A local has one type throughout: its annotation's, or the first found."""

    def __init__(self, function: ast.FunctionDef, annotated: dict[str, str], returns: str) -> None:
        self.indexed: dict[str, str] = {}
        """The buffers that are indexed. Each needs a pointer, called by its name and a `_`."""
        self._buffers = {name: kind for name, kind in annotated.items() if kind in POINTERS}
        self._types = {
            n: kind if kind in (_INT, _BOOL) else _OBJECT for n, kind in annotated.items()
        }
        self._returns = returns
        self._temporaries = 0
        stored = {
            node.id
            for node in ast.walk(function)
            if isinstance(node, ast.Name) and isinstance(getattr(node, "ctx", None), ast.Store)
        }
        for node in ast.walk(function):
            for operand in _operands(node):
                if isinstance(operand, ast.Name) and operand.id in stored:
                    self._types.setdefault(operand.id, _INT)

    def generic_visit(self, node: ast.AST) -> ast.AST:
        if isinstance(node, ast.expr):
            return self._typed(node)[0]
        return super().generic_visit(node)

    def visit_If(self, node: ast.If | ast.While) -> ast.stmt:
        node.test = self._condition(node.test)
        node.body = [self.visit(statement) for statement in node.body]
        node.orelse = [self.visit(statement) for statement in node.orelse]
        return node

    visit_While = visit_If

    def visit_For(self, node: ast.For) -> ast.AST:
        assert isinstance(node.target, ast.Name)
        counts = ast.unparse(node.iter).startswith("range(")
        self._types[node.target.id] = _INT if counts else _OBJECT
        return super().generic_visit(node)

    def visit_Return(self, node: ast.Return) -> ast.stmt:
        if node.value:
            node.value = self._as(node.value, self._returns)
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.stmt:
        assert node.value
        return self.visit_Assign(ast.Assign([node.target], node.value, lineno=node.lineno))

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
        value = ast.BinOp(copy.deepcopy(node.target), node.op, node.value)
        return self.visit_Assign(ast.Assign([node.target], value, lineno=node.lineno))

    def visit_Assign(self, node: ast.Assign) -> ast.stmt:
        targets = [self._typed(target) for target in node.targets]
        names = [target.id for target, _ in targets if isinstance(target, ast.Name)]
        if any(kind == _INT for _, kind in targets):
            node.value, kind = self._as(node.value, _INT), _INT
        elif names and self._types.get(names[0]) == _BOOL:
            node.value, kind = self._as(node.value, _BOOL), _BOOL
        else:
            node.value, kind = self._typed(node.value)
        for name in names:
            self._types.setdefault(name, kind)
        node.targets = [target for target, _ in targets]
        if names and names[0] in self._buffers:  # keep the buffer, and take a pointer to it
            keep = ast.NamedExpr(ast.Name(names[0]), node.value)
            node.value = _call(POINTERS[self._buffers[names[0]]], keep)
            node.targets = [ast.Name(names[0] + "_")]
        return node

    def _condition(self, node: ast.expr) -> ast.expr:
        match node:
            case ast.BoolOp(op, values):
                return ast.BoolOp(op, [self._condition(value) for value in values])
            case ast.UnaryOp(ast.Not(), operand):
                return ast.UnaryOp(ast.Not(), self._condition(operand))
            case ast.Compare(left, [first, second], [middle, right]):
                once, again = self._twice(middle)
                halves = [self._compare(left, first, once), self._compare(again, second, right)]
                return ast.BoolOp(ast.And(), [half for half, _ in halves])
        return self._typed(node)[0]

    def _as(self, node: ast.expr, wanted: str) -> ast.expr:
        if wanted == _INT and isinstance(node, ast.BoolOp):
            raise CompileError(f"line {node.lineno}: `and` and `or` give a bool here; say int(...)")
        node, kind = self._typed(node)
        if wanted == _BOOL and kind != _BOOL:
            return ast.IfExp(node, ast.Constant(True), ast.Constant(False))
        return _call(_INT, node) if wanted == _INT and kind != _INT else node

    def _twice(self, node: ast.expr) -> tuple[ast.expr, ast.expr]:
        """An integer that is needed again: as it is evaluated, and as it is used afterwards."""
        typed = self._as(node, _INT)
        if not any(isinstance(part, ast.BinOp | ast.Call | ast.IfExp) for part in ast.walk(typed)):
            return _Done(typed), _Done(copy.deepcopy(typed))
        self._temporaries += 1
        name = ast.Name(f"t{self._temporaries}")
        return _Done(ast.NamedExpr(name, typed)), _Done(name)

    def _compare(self, left: ast.expr, op: ast.cmpop, right: ast.expr) -> Typed:
        (a, a_kind), (b, b_kind) = self._typed(left), self._typed(right)
        if isinstance(b, ast.Constant) and b.value is None:
            b = ast.Name(NONE)
        if not isinstance(op, _ORDERED) and a_kind == b_kind == _OBJECT:
            return ast.Compare(a, [op], [b]), _OBJECT
        if isinstance(op, ast.In | ast.NotIn | ast.Is | ast.IsNot):
            raise CompileError(f"`{ast.unparse(a)}` is a machine integer: compare it with ==")
        a, b = (n if kind == _INT else _call(_INT, n) for n, kind in ((a, a_kind), (b, b_kind)))
        return ast.Compare(a, [op], [b]), _BOOL

    def _typed(self, node: ast.expr) -> Typed:
        match node:
            case _Done():
                return node.value, _INT
            case ast.Constant(value):
                return node, {int: _INT, bool: _BOOL}.get(type(value), _OBJECT)
            case ast.Name(name):
                return node, self._types.get(name, _OBJECT)
            case ast.BinOp(left, op, right):
                return ast.BinOp(self._as(left, _INT), op, self._as(right, _INT)), _INT
            case ast.BoolOp() | ast.UnaryOp(ast.Not()) | ast.Compare(ops=[_, _]):
                test = self._condition(node)
                return ast.IfExp(test, ast.Constant(True), ast.Constant(False)), _BOOL
            case ast.UnaryOp(op, operand):
                return ast.UnaryOp(op, self._as(operand, _INT)), _INT
            case ast.Compare(left, [op], [right]):
                return self._compare(left, op, right)
            case ast.IfExp():
                return self._choice(node)
            case ast.Subscript(ast.Name(name), index) if name in self._buffers:
                self.indexed[name] = self._buffers[name]
                return ast.Subscript(ast.Name(name + "_"), self._as(index, _INT)), _INT
            case ast.Call(ast.Name("min" | "max" | "abs" as name), arguments):
                return self._extreme(name, arguments), _INT
            case ast.Call(ast.Name("range"), arguments):
                node.args = [self._as(argument, _INT) for argument in arguments]
                return node, _OBJECT
            case ast.Call(ast.Name("int" | "bool" as name), [argument]):
                if name == _INT and isinstance(argument, ast.BoolOp):
                    return _call(_INT, self._as(argument, _BOOL)), _INT
                return self._as(argument, name), name
        super().generic_visit(node)
        return node, _OBJECT

    def _choice(self, node: ast.IfExp) -> Typed:
        test = self._condition(node.test)
        (a, a_kind), (b, b_kind) = self._typed(node.body), self._typed(node.orelse)
        if a_kind == b_kind:
            return ast.IfExp(test, a, b), a_kind
        if _INT not in (a_kind, b_kind):
            raise CompileError(f"the two sides of `{ast.unparse(node)}` differ in type")
        a, b = (n if kind == _INT else _call(_INT, n) for n, kind in ((a, a_kind), (b, b_kind)))
        return ast.IfExp(test, a, b), _INT

    def _extreme(self, name: str, arguments: list[ast.expr]) -> ast.expr:
        a, a_again = (self._typed(part)[0] for part in self._twice(arguments[0]))
        if name == "abs":
            negative = ast.Compare(a, [ast.Lt()], [ast.Constant(0)])
            return ast.IfExp(negative, ast.UnaryOp(ast.USub(), a_again), a_again)
        b, b_again = (self._typed(part)[0] for part in self._twice(arguments[1]))
        first = ast.Compare(a, [ast.Lt() if name == "min" else ast.Gt()], [b])
        return ast.IfExp(first, a_again, b_again)


class _Done(ast.expr):
    """An integer expression that has its casts already."""

    def __init__(self, value: ast.expr) -> None:
        self.value = value
