"""The whole program as definitions, each with the others that it refers to."""

import ast
import enum
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from steelyard_tools.compiler import CompileError
from steelyard_tools.compiler.calls import Written
from steelyard_tools.compiler.inline import module_name


class Kind(enum.Enum):
    FUNCTION = enum.auto()
    METHOD = enum.auto()
    CLASS = enum.auto()
    VALUE = enum.auto()
    FOREIGN = enum.auto()
    """A module that is not linked: the runtime's own, a library, the wiring, the pager."""


@dataclass(eq=False)
class Definition:
    module: str
    name: str
    kind: Kind
    node: ast.stmt
    marks: set[str] = field(default_factory=set)
    """Its decorators, of `MARKS`."""
    references: "list[Reference]" = field(default_factory=list)
    owner: "Definition | None" = None
    methods: "dict[str, Definition]" = field(default_factory=dict)
    base: "Definition | None" = None
    written_name: str = ""
    calls: frozenset[str] = frozenset()
    """The methods that it calls. These and `written_name` have not been shortened."""

    def __repr__(self) -> str:
        return f"{self.module}.{self.owner.name + '.' if self.owner else ''}{self.name}"

    def lineage(self) -> "Iterator[Definition]":
        """A class and its bases, as far as they are ours."""
        yield self
        if self.base:
            yield from self.base.lineage()

    def method(self, name: str) -> "Definition | None":
        return next((each.methods[name] for each in self.lineage() if name in each.methods), None)


@dataclass(frozen=True)
class Reference:
    target: Definition
    attribute: str = ""
    """Of a foreign module."""
    called: bool = False
    at_load: bool = False
    """Whether it is worked out as the page is loaded, and not in the body of a function."""
    late: bool = False
    """Whether the source imports it only when that line is reached."""


@dataclass(frozen=True)
class Module:
    name: str


Meaning = Reference | Module

MARKS = ("fast", "resident", "urgent", "seldom", "tabulated")


class Program:
    def __init__(self, sources: Mapping[str, str], short_names: Mapping[str, str]) -> None:
        """By paths such as `steelyard/ticks.py`."""
        self._short_names = short_names
        self.paths = {module_name(path): path for path in sources}
        self.definitions: list[Definition] = []
        self._own: dict[str, dict[str, Definition]] = {}
        self._imports: dict[str, dict[str, tuple[str, str]]] = {}
        self._foreign: dict[str, Definition] = {}
        for module, path in self.paths.items():
            self._own[module], self._imports[module] = {}, {}
            for statement in ast.parse(sources[path], path).body:
                self._add(module, statement)
        for each in self.definitions[:]:
            if isinstance(each.node, ast.ClassDef):
                each.base = self._base_of(each, each.node)

    def names_in(self, module: str) -> list[str]:
        return [*self._own[module], *self._imports[module]]

    def meaning(self, module: str, name: str) -> Meaning | None:
        """Of a global name, or of an attribute of one of our modules."""
        if name in self._own[module]:
            return Reference(self._own[module][name])
        if name in self._imports[module]:
            return self.imported(*self._imports[module][name])
        return None

    def note(self, written: Written) -> None:
        outer = self.written(written.module, written.owner or written.name)
        found = outer and outer.target
        if found and written.owner:
            found = found.methods.get(self._short_names.get(written.name, written.name))
        if found:
            found.written_name, found.calls = written.name, written.calls

    def written(self, module: str, name: str) -> Reference | None:
        """By the name that it had before that was shortened."""
        name = self._short_names.get(name, name)
        meaning = self.meaning(module, name) if module in self.paths else None
        return meaning if isinstance(meaning, Reference) else None

    def imported(self, module: str, name: str) -> Meaning | None:
        """Of `from module import name`; or with no name, of `import module`."""
        if f"{module}.{name}" in self.paths:
            return Module(f"{module}.{name}")
        if module in self.paths:
            return self.meaning(module, name) if name else Module(module)
        if module not in self._foreign:
            node = ast.Import([ast.alias(module)], lineno=1)
            self._foreign[module] = Definition(module, module, Kind.FOREIGN, node)
            self.definitions.append(self._foreign[module])
        return Reference(self._foreign[module], name)

    def _add(self, module: str, statement: ast.stmt) -> None:
        match statement:
            case ast.Import() | ast.ImportFrom():
                self._imports[module].update(bindings(statement))
            case ast.FunctionDef(name):
                marks = _take_marks(statement)
                plain = not statement.decorator_list or "viper" in marks
                self._define(module, name, Kind.FUNCTION if plain else Kind.VALUE, statement, marks)
            case ast.ClassDef(name):
                owner = self._define(module, name, Kind.CLASS, statement, set())
                for node in statement.body:
                    if isinstance(node, ast.FunctionDef):
                        marks = _take_marks(node)
                        method = Definition(module, node.name, Kind.METHOD, node, marks)
                        method.owner, owner.methods[node.name] = owner, method
                        self.definitions.append(method)
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
                assert value
                node = ast.copy_location(ast.Return(value), statement)
                self._define(module, name, Kind.VALUE, node, set())
            case ast.Pass():
                pass
            case _:
                raise CompileError(
                    f"{self.paths[module]}, line {statement.lineno}: a module of the firmware may "
                    "only import, and define one name in a statement"
                )

    def _define(
        self, module: str, name: str, kind: Kind, node: ast.stmt, marks: set[str]
    ) -> Definition:
        if name in self._own[module]:
            raise CompileError(f"{self.paths[module]}, line {node.lineno}: defined a second time")
        self._own[module][name] = definition = Definition(module, name, kind, node, marks)
        self.definitions.append(definition)
        return definition

    def _base_of(self, definition: Definition, node: ast.ClassDef) -> Definition | None:
        if len(node.bases) > 1:
            raise CompileError(f"{self.paths[definition.module]}, line {node.lineno}: two bases")
        meaning: Meaning | None = Module(definition.module)
        for word in ast.unparse(node.bases[0]).split(".") if node.bases else ():
            meaning = self.meaning(meaning.name, word) if isinstance(meaning, Module) else None
        ours = isinstance(meaning, Reference) and meaning.target.kind is Kind.CLASS
        return meaning.target if ours and isinstance(meaning, Reference) else None


def bindings(statement: ast.Import | ast.ImportFrom) -> dict[str, tuple[str, str]]:
    """Each name that it binds, with what `Program.imported` takes."""
    if isinstance(statement, ast.Import):
        return {alias.asname or alias.name: (alias.name, "") for alias in statement.names}
    module = str(statement.module)
    return {alias.asname or alias.name: (module, alias.name) for alias in statement.names}


def _take_marks(function: ast.FunctionDef) -> set[str]:
    """Takes the decorators of `MARKS` off. Viper's stays on, and counts as one."""
    texts = [ast.unparse(each) for each in function.decorator_list]
    words = [text.split("(")[0] for text in texts]
    function.decorator_list = [
        each for each, word in zip(function.decorator_list, words, strict=True) if word not in MARKS
    ]
    marks = {word.removeprefix("micropython.") for word in words} & {*MARKS, "viper"}
    return marks | {"complete" for text in texts if text.endswith("complete=True)")}
