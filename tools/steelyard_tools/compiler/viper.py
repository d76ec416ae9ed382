"""Makes machine code of the functions marked `@fast`, through MicroPython's viper emitter.

Viper is quick only on machine integers and raw memory, and has to be told which is which. This
works that out, so that the source can stay plain Python:

- Whatever takes part in arithmetic or an ordered comparison is an integer, of 31 bits at most.
- The private attributes that a class annotates as `int` in its body move into one array.
- What is annotated `bytearray`, `bytes`, `Shorts` or `Ints` is indexed as raw memory: with no check
  of the bounds, and no negative index. Outside viper, the tests run with both.
- `and`, `or` and `not` give a bool, and `in` does not take an integer.
"""

import ast

from steelyard_tools.compiler import CompileError
from steelyard_tools.compiler.inline import decorated
from steelyard_tools.compiler.viper_types import NONE, POINTERS, Translator


def _annotation(node: ast.expr | None) -> str:
    return ast.unparse(node).strip("'") if node else ""


def _verbatim(text: str) -> ast.stmt:
    return ast.Expr(ast.Name(text))


class _Packer(ast.NodeTransformer):
    def __init__(self, fields: list[str], store: str) -> None:
        self._fields = fields
        self._store = store

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if node.attr in self._fields and ast.unparse(node.value) == "self":
            store = ast.parse(self._store, mode="eval").body
            return ast.Subscript(store, ast.Constant(self._fields.index(node.attr)), node.ctx)
        return self.generic_visit(node)


class _SignExtender(ast.NodeTransformer):
    """Viper reads 32-bit memory as unsigned, which shows only on the 64-bit hosts of the tests."""

    def __init__(self, pointers: set[str]) -> None:
        self._pointers = pointers

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        node.value = self.visit(node.value)
        for target in node.targets:
            self.generic_visit(target)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        if ast.unparse(node.value) not in self._pointers:
            return node
        raised = ast.BinOp(node, ast.LShift(), ast.Constant(32))
        return ast.BinOp(raised, ast.RShift(), ast.Constant(32))


def _lower_function(function: ast.FunctionDef, fields: list[str], store: str, bits: int) -> None:
    types = {arg.arg: _annotation(arg.annotation) for arg in function.args.args}
    for node in ast.walk(function):
        if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
            types[node.target.id] = _annotation(node.annotation)
    _Packer(fields, "ints").visit(function)
    returns = _annotation(function.returns)
    translator = Translator(function, {**types, "ints": "Ints"}, returns)
    function.body = [translator.visit(statement) for statement in function.body]
    if bits == 64:
        pointers = {name + "_" for name, kind in translator.indexed.items() if kind == "Ints"}
        _SignExtender(pointers).visit(function)

    # Pointers are taken on the line of the first statement, so that no later line moves.
    prologue = [
        f"{name}_ = {POINTERS[kind]}({store if name == 'ints' else name})"
        for name, kind in translator.indexed.items()
        if name == "ints" or name in [arg.arg for arg in function.args.args]
    ]
    if prologue:
        function.body.insert(0, _verbatim("; ".join(prologue)))
    for arg in function.args.args:
        arg.annotation = ast.Name(types[arg.arg]) if types[arg.arg] in ("int", "bool") else None
    function.returns = ast.Name(returns) if returns in ("int", "bool") else None
    function.decorator_list = [ast.Attribute(ast.Name("micropython"), "viper")]


def _lower_class(cls: ast.ClassDef, bits: int) -> bool:
    """Returns whether it has an array for its integers."""
    methods = [node for node in cls.body if isinstance(node, ast.FunctionDef)]
    if not any(decorated(method, "fast") for method in methods):
        return False
    fields = [
        node.target.id
        for node in cls.body
        if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name) and not node.value
        if node.target.id.startswith("_") and _annotation(node.annotation) == "int"
    ]
    store = f"self._ints_of_{cls.name}"  # not shared with a base class or a subclass
    for method in methods:
        if decorated(method, "fast"):
            _lower_function(method, fields, store, bits)
        else:
            _Packer(fields, store).visit(method)
        if fields and method.name == "__init__":
            method.body.insert(0, _verbatim(f"{store} = array('i', [0] * {len(fields)})"))
    return bool(fields)


def lower(tree: ast.Module, path: str, bits: int) -> None:
    """`bits` is the size of the machine's word."""
    try:
        packed = [_lower_class(node, bits) for node in tree.body if isinstance(node, ast.ClassDef)]
        for node in tree.body:
            if isinstance(node, ast.FunctionDef) and decorated(node, "fast"):
                _lower_function(node, [], "", bits)
    except CompileError as error:
        raise CompileError(f"{path}: {error}") from error
    if any(packed):
        tree.body.insert(0, ast.ImportFrom("array", [ast.alias("array")], 0))
    if any(isinstance(node, ast.Name) and node.id == NONE for node in ast.walk(tree)):
        tree.body.append(_verbatim(f"{NONE} = None"))
