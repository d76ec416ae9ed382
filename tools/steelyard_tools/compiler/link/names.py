"""Replaces each global name in a definition by a placeholder for one of its `references`."""

import ast
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from steelyard_tools.compiler import CompileError
from steelyard_tools.compiler.link.program import (
    Definition,
    Kind,
    Meaning,
    Module,
    Program,
    Reference,
    bindings,
)
from steelyard_tools.compiler.trees import walk

PLACEHOLDER = re.compile(r"__reference_(\d+)__")

_Function = ast.FunctionDef | ast.Lambda
_Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp
_LONGEST_LITERAL = 40  # characters of source, for one that is written out wherever it is used

# What a scope binds: a local variable, or what a late import stands for.
_Scope = dict[str, Meaning | None]


def resolve(program: Program) -> None:
    _box_assigned_globals(program)
    if "steelyard.portable" in program.paths:
        load = program.meaning("steelyard.portable", "load")
        assert isinstance(load, Reference)
        load.target.node = ast.parse("def load(path): return _N(path)").body[0]
    for definition in program.definitions[:]:
        if definition.kind is not Kind.FOREIGN:
            _Resolver(program, definition).run()


def _box_assigned_globals(program: Program) -> None:
    """A page's value never changes, so such a variable is the one item of a list."""
    for definition in program.definitions[:]:
        declared = (node for node in walk(definition.node) if isinstance(node, ast.Global))
        for name in (name for node in declared for name in node.names):
            meaning = program.meaning(definition.module, name)
            if not isinstance(meaning, Reference) or not isinstance(
                meaning.target.node, ast.Return
            ):
                raise CompileError(f"{definition}: a global needs a first value in its module")
            variable, first = meaning.target, meaning.target.node
            if first.value and "boxed" not in variable.marks:
                variable.marks |= {"boxed", "variable"}
                first.value = ast.List([first.value], ast.Load())


def _own_nodes(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """All within them that is not in a scope of its own."""
    for node in nodes:
        yield node
        if not isinstance(node, _Function | _Comprehension | ast.ClassDef):
            yield from _own_nodes(ast.iter_child_nodes(node))


def _is_literal(node: ast.AST) -> bool:
    if isinstance(node, ast.Tuple):
        return all(map(_is_literal, node.elts))
    if isinstance(node, ast.UnaryOp):
        return _is_literal(node.operand)
    return isinstance(node, ast.Constant)


def undecorated(node: ast.FunctionDef | ast.ClassDef) -> ast.expr:
    """Takes its decorators off, and returns their calls. MicroPython's must be dotted names."""
    value: ast.expr = ast.Name(node.name)
    while node.decorator_list:
        value = ast.Call(node.decorator_list.pop(), [value], [])
    return value


def _is_super(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") == "super"


class _Resolver(ast.NodeTransformer):
    def __init__(self, program: Program, definition: Definition) -> None:
        self._program = program
        self._definition = definition
        self._scopes: list[_Scope] = []
        self._depth = 0  # of functions
        self._formatting = 0  # MicroPython does not look for quotes inside an f-string's braces
        self._called: set[ast.AST] = set()

    def run(self) -> None:
        node = self._definition.node
        if isinstance(node, ast.ClassDef):
            node.bases = [self.visit(base) for base in node.bases]
            self._scopes.append({})
            for statement in node.body:  # `Timeout = Timeout` reads the global
                if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
                    statement.value = self.visit(statement.value)
                self._scopes[0] |= self._bound_in([statement])
        else:
            self.visit(node)

    def _fail(self, node: ast.expr | ast.stmt, problem: str) -> CompileError:
        path = self._program.paths[self._definition.module]
        return CompileError(f"{path}, line {node.lineno}: {problem}")

    def _is_ours(self, node: ast.AST) -> bool:
        """Whether it imports what is linked. Any other late import stays where it is."""
        return isinstance(node, ast.ImportFrom) and node.module in self._program.paths

    def _bound_in(self, body: Iterable[ast.AST]) -> _Scope:
        scope: _Scope = {}
        late: _Scope = {}
        global_names: list[str] = []
        for node in _own_nodes(body):
            match node:
                case ast.Name(name, ast.Store() | ast.Del()) | ast.ExceptHandler(_, str(name)):
                    scope[name] = None
                case ast.FunctionDef(name) | ast.ClassDef(name):
                    scope[name] = None
                case ast.Import() | ast.ImportFrom() if not self._is_ours(node):
                    scope.update(dict.fromkeys(name.split(".")[0] for name in bindings(node)))
                case ast.ImportFrom():
                    for name, source in bindings(node).items():
                        meaning = self._program.imported(*source)
                        if meaning is None or late.get(name, meaning) != meaning:
                            raise self._fail(node, f"cannot tell what is imported as {source[1]}")
                        late[name] = meaning
                case ast.Global(names):
                    global_names += names
                case ast.Nonlocal(names):
                    late.update(dict.fromkeys(names))
        if both := [name for name in late if late[name] and name in scope]:
            raise CompileError(f"{self._definition}: {both[0]} is both imported and assigned")
        return {name: each for name, each in (scope | late).items() if name not in global_names}

    def _meaning(self, node: ast.AST) -> tuple[Meaning | None, bool]:
        """And whether that comes from a late import."""
        if isinstance(node, ast.Attribute):
            outer, late = self._meaning(node.value)
            if isinstance(outer, Module):
                meaning = self._program.imported(outer.name, node.attr)
                if meaning is None:
                    raise self._fail(node, f"{outer.name} has no {node.attr}")
                return meaning, late
            if outer and outer.target.kind is Kind.CLASS and isinstance(node.ctx, ast.Load):
                method = outer.target.method(node.attr)
                return Reference(method) if method else None, late
        if isinstance(node, ast.Name):
            # A class's own names are not seen from its functions.
            hidden = self._definition.kind is Kind.CLASS and len(self._scopes) > 1
            for scope in reversed(self._scopes[hidden:]):
                if node.id in scope:
                    return scope[node.id], True
            return self._program.meaning(self._definition.module, node.id), False
        return None, False

    def _refer(self, node: ast.expr, reference: Reference, late: bool) -> ast.expr:
        value = reference.target.node
        if isinstance(value, ast.Return) and value.value and _is_literal(value.value):
            text = ast.unparse(value.value)
            # Viper would take a number for a machine word, where it had an object.
            fits = "viper" not in self._definition.marks or text[0] in "'\""
            if (
                fits
                and not (self._formatting and ("'" in text or '"' in text))
                and len(text) <= _LONGEST_LITERAL
            ):
                return ast.parse(text, mode="eval").body
        references = self._definition.references
        called = node in self._called
        references.append(replace(reference, called=called, at_load=not self._depth, late=late))
        placeholder = ast.Name(f"__reference_{len(references) - 1}__")
        if "boxed" in reference.target.marks:
            return ast.Subscript(placeholder, ast.Constant(0), ast.Load())
        return placeholder

    def visit_Name(self, node: ast.Name) -> ast.AST:
        meaning, late = self._meaning(node)
        if isinstance(meaning, Module):
            raise self._fail(node, f"the module {meaning.name} is used as a value")
        return self._refer(node, meaning, late) if meaning else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if _is_super(node.value) and (method := self._inherited(node.attr)):
            method.marks.add("in class")  # `super` does not ask `__getattr__`
        meaning, late = self._meaning(node)
        if isinstance(meaning, Reference):
            if not isinstance(node.ctx, ast.Load):
                raise self._fail(node, "linked code cannot assign to a name of another module")
            return self._refer(node, meaning, late)
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        match node:
            case ast.Call(ast.Attribute(ast.Call(ast.Name("super"), []), name) as inherited):
                return self._call_of_base(node, inherited, name)
            case ast.Call(ast.Name("load") as function, [path]) if self._is_load(function):
                return self._loaded(node, path)
            case ast.Call(ast.Name("super"), []):
                node.args = [self._own_class(node), ast.Name("self")]
                return node
        self._called.add(node.func)
        return self.generic_visit(node)

    def _own_class(self, node: ast.expr) -> ast.expr:
        owner = self._definition.owner
        if not owner:
            raise self._fail(node, "super() outside a method")
        self._definition.marks.add("super")
        return self._refer(node, Reference(owner), False)

    def _inherited(self, name: str) -> Definition | None:
        owner = self._definition.owner
        return owner.base.method(name) if owner and owner.base else None

    def _call_of_base(self, node: ast.Call, inherited: ast.Attribute, name: str) -> ast.AST:
        method = self._inherited(name)
        if not method:
            return self.generic_visit(node)
        node.func = ast.Name("self")  # anything that is left alone, while the arguments are seen to
        self.generic_visit(node)
        self._called.add(inherited)
        node.func = self._refer(inherited, Reference(method), False)
        node.args.insert(0, ast.Name("self"))
        return node

    def _is_load(self, function: ast.Name) -> bool:
        meaning = self._meaning(function)[0]
        return isinstance(meaning, Reference) and meaning.target.module == "steelyard.portable"

    def _loaded(self, node: ast.Call, path: ast.expr) -> ast.expr:
        """`portable.load` with a path that is known now needs no look-up."""
        if not isinstance(path, ast.Constant):
            return ast.Call(ast.Name("_N"), [self.visit(path)], [])
        module, _, name = f"steelyard.{path.value!s}".rpartition(".")
        meaning = self._program.written(module, name)
        if not meaning:
            return ast.Call(ast.Name("_N"), [path], [])
        return self._refer(node, meaning, True)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST:
        return ast.copy_location(ast.Pass(), node) if self._is_ours(node) else node

    def visit_FormattedValue(self, node: ast.FormattedValue) -> ast.AST:
        self._formatting += 1
        self.generic_visit(node)
        self._formatting -= 1
        return node

    def visit_Global(self, node: ast.Global) -> ast.AST:
        return ast.copy_location(ast.Pass(), node)

    def _visit_function(self, node: _Function) -> ast.AST:
        arguments = node.args
        arguments.defaults = [self.visit(value) for value in arguments.defaults]
        arguments.kw_defaults = [value and self.visit(value) for value in arguments.kw_defaults]
        body = node.body if isinstance(node.body, list) else [node.body]
        parameters = [each.arg for each in walk(arguments) if isinstance(each, ast.arg)]
        if isinstance(node, ast.FunctionDef):
            node.decorator_list = [self.visit(each) for each in node.decorator_list]
        self._scopes.append(self._bound_in(body) | dict.fromkeys(parameters))
        self._depth += 1
        if isinstance(node, ast.FunctionDef):
            node.body = self.generic_visit(ast.Module(node.body, [])).body  # type: ignore[attr-defined]
        else:
            node.body = self.visit(node.body)
        self._depth -= 1
        self._scopes.pop()
        return node

    visit_Lambda = _visit_function

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST | list[ast.stmt]:
        self._visit_function(node)
        if not (self._depth and node.decorator_list):
            return node
        return [node, ast.Assign([ast.Name(node.name)], undecorated(node))]

    def _visit_comprehension(self, node: _Comprehension) -> ast.AST:
        first = node.generators[0]
        outermost, first.iter = self.visit(first.iter), ast.Constant(None)
        self._scopes.append(self._bound_in(each.target for each in node.generators))
        self.generic_visit(node)
        self._scopes.pop()
        first.iter = outermost
        return node

    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = _visit_comprehension

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        raise self._fail(node, "a class inside a class or a function")
