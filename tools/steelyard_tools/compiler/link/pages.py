"""Writes the source of each page. A page's value is its global `_`.

| Builtin | Gives |
|---|---|
| `_P(page)` | The page's value |
| `_H(page)` | The same, and keeps it for good if the start asks |
| `_B(page, arguments, self)` | A stand-in for a bound method, so that a watcher holds no code |
| `_S(page, arguments)` | A stand-in, so that a table can name a function without loading it |
| `_M(page, name)` | The same for a method |
| `_I` | The same for any constructor, which it finds in the table `_K` |
| `_C(page, constructor)` | A class, with its constructor loaded |
| `_G` | A `__getattr__` that loads methods, from the table `_K` |
| `_T(table, key, page)` | The result of a `tabulated` function |
| `_N(name)` | The value that has that whole name |
"""

import ast
import copy
from collections.abc import Iterator
from dataclasses import dataclass

from steelyard_firmware.paging.pager import BARE, BUILT, CODE, KEPT, RESIDENT
from steelyard_tools.compiler.emit import emit
from steelyard_tools.compiler.link import strings
from steelyard_tools.compiler.link.names import PLACEHOLDER, undecorated
from steelyard_tools.compiler.link.program import Definition, Kind, Program, Reference
from steelyard_tools.compiler.link.residence import Residence
from steelyard_tools.compiler.trees import copied, walk


@dataclass(frozen=True)
class Page:
    definition: Definition
    path: str
    source: str
    flags: int
    needs: tuple[int, ...]
    stays: bool = False


class Pages:
    """Only what `number` has been asked about gets a page, with all that it refers to."""

    def __init__(self, program: Program, residence: Residence, padded: bool) -> None:
        """If `padded`, what mpy-cross makes of a page must go through `strings.cut_back`."""
        self._padded = padded
        self.tables: dict[int, dict[str, int]] = {}
        """Each class's methods that are in flash."""
        self.tabulated: dict[Definition, int] = {}
        """The table of each such function."""
        self._paths = program.paths
        self._residence = residence
        self._numbers: dict[Definition, int] = {}
        self._order: list[Definition] = []
        self._tables: dict[Definition, int] = {}
        self._keywords = {
            keyword.arg
            for each in program.definitions
            for node in walk(each.node)
            if isinstance(node, ast.Call) and not PLACEHOLDER.match(getattr(node.func, "id", ""))
            for keyword in node.keywords
        }
        """Those in calls whose function is not known here."""
        self._needs = {each: self._needed_at_load(each) for each in program.definitions}

    def number(self, definition: Definition) -> int:
        if definition not in self._numbers:
            self._order.append(definition)
            self._numbers[definition] = len(self._order)  # from 1, so that each has a negative
        return self._numbers[definition]

    def __iter__(self) -> Iterator[Page]:
        for definition in self._order:  # which grows meanwhile
            yield self._page(definition)

    def _table(self, definition: Definition) -> int:
        return self._tables.setdefault(definition, CODE + 1 + len(self._tables))

    def _members(self, page: Definition) -> list[Definition]:
        methods = [each for each in page.methods.values() if each in self._residence.in_class]
        return [page, *methods, *self._residence.guests.get(page, ())]

    def _stands_in(self, reference: Reference) -> bool:
        target = reference.target
        paged = target.kind is Kind.FUNCTION and target not in self._residence.resident
        return paged and reference.at_load and not reference.called

    def _needed_at_load(self, page: Definition) -> set[Definition]:
        members = self._members(page)
        references = [
            reference
            for member in members
            for reference in member.references
            if reference.at_load and reference.target not in members
            if not self._stands_in(reference)
        ]
        constructors = filter(None, map(self._constructor, references))
        return {*constructors, *(self._residence.page_of(each.target) for each in references)}

    def _constructor(self, reference: Reference) -> Definition | None:
        """If this calls a class, and that has its constructor on another page."""
        method = reference.target.method("__init__") if reference.called else None
        return None if method in self._residence.in_class else method

    def _may_need(self, page: Definition, other: Definition) -> bool:
        """Make loading `other` part of loading `page`, unless that would close a circle."""
        seen, pending = set(), [other]
        while pending:
            if (each := pending.pop()) is page:
                return False
            if each not in seen:
                seen.add(each)
                pending += self._needs[each]
        self._needs[page].add(other)
        return True

    def _page(self, page: Definition) -> Page:
        residence = self._residence
        if page.kind is Kind.FOREIGN:
            return Page(page, "", f"import {page.name} as _\n", KEPT | BARE, ())
        built = page.kind in (Kind.CLASS, Kind.VALUE)
        guests = residence.guests.get(page, [])
        globals_ = {guest: f"_g{n}" for n, guest in enumerate(guests)}
        bound: dict[str, str] = {}

        def expression(member: Definition, reference: Reference) -> str:
            target = reference.target
            if target in globals_:
                return globals_[target]
            if self._stands_in(reference):
                return f"_S({self.number(target)}, {self._count_of_arguments(target)})"
            if constructor := self._constructor(reference):
                return f"_C({self.number(target)}, {self.number(constructor)})"
            home = residence.page_of(target)
            attribute = target.name if home is not target else reference.attribute
            at_hand = member in residence.resident and residence.stays(home) and not reference.late
            value = (
                f"{'_H' if at_hand and home not in residence.kept else '_P'}({self.number(home)})"
            )
            if at_hand and not reference.at_load and self._may_need(page, home):
                # What is an attribute of a module may change, or be missing on some boards.
                value = bound.setdefault(value, f"_g{len(guests) + len(bound)}")
            return value + (f".{attribute}" if attribute else "")

        def filled(member: Definition) -> ast.stmt:
            node = copied(member.node) if member.kind is not Kind.CLASS else member.node
            parts = [node]
            if isinstance(node, ast.ClassDef):
                node = copy.copy(node)
                node.bases = [copied(base) for base in node.bases]
                node.body = [
                    filled(member.methods[each.name])
                    if isinstance(each, ast.FunctionDef)
                    else copied(each)
                    for each in node.body
                    if not isinstance(each, ast.FunctionDef)
                    or member.methods[each.name] in residence.in_class
                ]
                parts = [node]
            for each in walk(parts[0]):
                if isinstance(each, ast.Name) and (found := PLACEHOLDER.fullmatch(each.id)):
                    each.id = expression(member, member.references[int(found[1])])
            if member.owner:
                self._stand_in_for_bound_methods(node, member.owner)
            return node

        body: list[ast.stmt] = []
        for guest in guests:
            body.append(node := filled(guest))
            assert isinstance(node, ast.FunctionDef)
            node.name = globals_[guest]
        body.append(self._own_statement(page, filled(page), built))
        body.sort(key=lambda statement: statement.lineno)
        for statement in body if self._padded and not residence.stays(page) else ():
            strings.pad(statement)
        lines = emit(ast.Module(body, []))
        lines += "".join(f"{name} = {value}\n" for value, name in bound.items())
        flags = (
            built * BUILT | (page in residence.kept) * KEPT | (page in residence.lodged) * RESIDENT
        )
        flags |= BARE * (not guests and not bound)
        needs = sorted(self.number(each) for each in sorted(self._needs[page], key=repr))
        path = self._paths[page.module]
        return Page(page, path, lines, flags, tuple(needs), residence.stays(page))

    def _stand_in_for_bound_methods(self, function: ast.stmt, owner: Definition) -> None:
        for node in list(walk(function)):
            for n, argument in enumerate(node.args if isinstance(node, ast.Call) else ()):
                match node, argument:
                    case ast.Call(args=arguments), ast.Attribute(ast.Name("self"), name):
                        method = owner.method(name)
                        if method and self._residence.is_better_stood_in_for(method):
                            count = self._count_of_arguments(method)
                            arguments[n] = ast.Name(f"_B({self.number(method)}, {count}, self)")

    def _own_statement(self, page: Definition, node: ast.stmt, built: bool) -> ast.stmt:
        if "tabulated" in page.marks:
            whole = Definition(page.module, page.name, page.kind, page.node, set(), page.references)
            self._needs[whole] = set()
            self.tabulated[page] = self._table(page)
            otherwise = 0 if "complete" in page.marks else self.number(whole)
            call = f"_T({self._table(page)}, key, {otherwise})"
            return ast.parse(f"def _(key): return {call}").body[0]
        if not built:
            assert isinstance(node, ast.FunctionDef)
            node.name = "_"
            return node
        body = [node]
        if isinstance(node, ast.ClassDef):
            node.body += self._in_place_of_methods(page)
            node.body = node.body or [ast.Pass()]
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            body.append(ast.Return(undecorated(node)))
        builder = ast.parse("def _(): pass").body[0]
        assert isinstance(builder, ast.FunctionDef)
        builder.body, builder.lineno = body, node.lineno
        return builder

    def _in_place_of_methods(self, cls: Definition) -> list[ast.stmt]:
        in_class = self._residence.in_class
        inherited = set().union(*map(_names_in_class, list(cls.lineage())[1:]))
        own = {name: method for name, method in cls.methods.items() if method not in in_class}
        hiding = [name for name in own if _is_never_missed(name, cls, inherited)]
        stand_ins = {name: f"_M({self.number(own[name])}, {name!r})" for name in hiding}
        lines = [f"{name} = {'_I' if name == '__init__' else stand_ins[name]}" for name in hiding]
        missed = len(hiding) < len(own)
        if missed or "__init__" in own:
            self.tables[self._table(cls)] = {
                name: self.number(method)
                for each in reversed(list(cls.lineage()))
                for name, method in each.methods.items()
                if method not in in_class
            }
            lines += [f"_K = {self._table(cls)}", *["__getattr__ = _G"] * missed]
        return [ast.Expr(ast.Name(line)) for line in lines]

    def _count_of_arguments(self, function: Definition) -> int:
        """Or 0 if it may be called in more than one way."""
        assert isinstance(function.node, ast.FunctionDef)
        arguments = function.node.args
        names = {each.arg for each in arguments.args}
        varies = arguments.defaults or arguments.vararg or arguments.kwarg or arguments.kwonlyargs
        return 0 if varies or names & self._keywords else len(names)


def _names_in_class(cls: Definition) -> set[str]:
    assert isinstance(cls.node, ast.ClassDef)
    statements = (each for each in cls.node.body if not isinstance(each, ast.FunctionDef))
    nodes = (node for statement in statements for node in walk(statement))
    stored = (n for n in nodes if isinstance(n, ast.Name) and hasattr(n, "ctx"))
    return set(cls.methods) | {node.id for node in stored if isinstance(node.ctx, ast.Store)}


def _is_never_missed(name: str, cls: Definition, inherited: set[str]) -> bool:
    """Whether the runtime would find something else of that name, and not ask `__getattr__`."""
    root = list(cls.lineage())[-1].node
    assert isinstance(root, ast.ClassDef)
    return name == "__init__" or name in inherited or bool(root.bases)
