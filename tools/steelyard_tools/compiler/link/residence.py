"""Decides what a board keeps in memory once it has been loaded, and what shares a page.

Resident: the functions marked `fast` or `resident`, and what they call by name. A method that they
call counts if it is in the same package, since the class of an object is not known here. So does a
method that overrides a resident one, and a table in the body of its class or of a derived class.
What is marked `seldom` never does, and neither does a constructor or a `close`.
`steelyard.portable` says what each mark is for.

Resident code holds on to the resident code that it uses, and an object to its class. What the start
has loaded of it also stays at hand for good, so that there is never a second copy.

Kept from its first use: a variable, whose name is not in capitals; a value that comes from the
runtime; and what would not do if there were two of it, such as a class that `except` asks about.
"""

import ast
from collections import defaultdict
from collections.abc import Iterator

from steelyard_tools.compiler.link.names import PLACEHOLDER
from steelyard_tools.compiler.link.program import Definition, Kind, Program
from steelyard_tools.compiler.trees import walk

_TINY = 14  # nodes of a method that takes less memory than standing in for it would
_SMALL = 30  # the same for a bound method, whose page stays with it
_LARGEST_SHARED = 450  # nodes on a page that takes in its helpers
_STATEFUL = ("object", "bytearray", "set", "dict", "list")


def size(definition: Definition) -> int:
    nodes = walk(definition.node)
    return sum(isinstance(node, ast.expr | ast.stmt | ast.arg) for node in nodes)


class Residence:
    def __init__(self, program: Program, lean: bool, keeps_urgent: bool) -> None:
        """If `lean`, a small method is left in flash too."""
        self._in_flash = {"seldom"} if keeps_urgent else {"seldom", "urgent"}
        self._program = program
        self._by_name: dict[tuple[str, str], list[Definition]] = defaultdict(list)
        self._heirs: dict[Definition, list[Definition]] = defaultdict(list)
        for each in program.definitions:
            if each.base:
                self._heirs[each.base].append(each)
            if each.owner and each.owner.base and (hidden := each.owner.base.method(each.name)):
                self._heirs[hidden].append(each)
            if each.kind is Kind.METHOD:
                self._by_name[_package(each), each.written_name].append(each)
        self.resident: set[Definition] = set()
        self.lodged: set[Definition] = set()
        """What stays if the start loads it, whatever code asked for it."""
        self.kept = {each for each in program.definitions if _must_be_one(each)}
        for each in program.definitions:
            self.kept.update(_asked_about(each))
            if each.marks & {"fast", "resident", "urgent", "viper"} - self._in_flash:
                self.lodged.add(each)
                self._make_resident(each)
        called = {name for each in self.resident for name in each.calls}
        tiny = {
            each
            for each in program.definitions
            if each.owner and size(each) <= _TINY
            if not (lean and self.stays(each.owner)) or each.written_name in called
        }
        self.in_class = tiny | {
            each
            for each in program.definitions
            if each.owner and (each in self.resident or _belongs_in_class(each, each.owner))
        }
        """The methods that are on their class's page."""
        self.guests: dict[Definition, list[Definition]] = defaultdict(list)
        """For a page, the functions that only it uses, and that are on it too."""
        self._share_pages()

    def page_of(self, definition: Definition) -> Definition:
        return definition.owner if definition.owner and definition in self.in_class else definition

    def stays(self, definition: Definition) -> bool:
        return definition in self.kept or definition in self.lodged or definition in self.resident

    def is_better_stood_in_for(self, method: Definition) -> bool:
        return not (method in self.in_class or self._heirs[method]) and size(method) > _SMALL

    def _make_resident(self, definition: Definition) -> None:
        if definition in self.resident or definition.marks & self._in_flash:
            return
        self.resident.add(definition)
        if definition.kind is Kind.CLASS:
            self.lodged.add(definition)
        if "tabulated" in definition.marks:  # its body runs only for a key that the table lacks
            return
        if definition.owner:
            self._make_resident(definition.owner)
        for heir in self._heirs[definition]:
            self._make_resident(heir)
        for reference in definition.references:
            target = reference.target
            only_builds = reference.at_load and reference.called
            if reference.late or only_builds or target.name == "__init__":
                continue
            if target.kind is not Kind.CLASS:
                self._make_resident(target)
            else:
                self.lodged.add(target)
        for name in sorted(definition.calls - {"__init__", "close"}):
            for method in self._by_name[_package(definition), name]:
                self._make_resident(method)

    def _share_pages(self) -> None:
        users: dict[Definition, set[Definition]] = defaultdict(set)
        for each in self._program.definitions:
            for reference in each.references:
                users[reference.target].add(each)
        hosts: dict[Definition, Definition] = {}
        pending = [each for each in self._program.definitions if each.kind is Kind.FUNCTION]
        while True:
            waiting = []
            for each in pending:
                pages = {hosts.get(user) or self.page_of(user) for user in users[each]}
                if len(pages) == 1 and self._may_share(each, host := pages.pop(), users[each]):
                    for guest in [each, *self.guests.pop(each, ())]:
                        hosts[guest] = host
                        self.guests[host].append(guest)
                else:
                    waiting.append(each)
            if len(waiting) == len(pending):
                return
            pending = waiting

    def _may_share(self, guest: Definition, host: Definition, users: set[Definition]) -> bool:
        if guest is host or guest.module != host.module or "tabulated" in guest.marks:
            return False
        if guest in self.resident:
            return self.stays(host)
        references = [r for user in users for r in user.references if r.target is guest]
        if host.kind in (Kind.CLASS, Kind.VALUE) or not all(r.called for r in references):
            return False
        together = [host, *self.guests.get(host, ()), guest, *self.guests.get(guest, ())]
        return host not in self.resident and sum(map(size, together)) <= _LARGEST_SHARED


def _package(definition: Definition) -> str:
    return definition.module.rpartition(".")[0]


def _must_be_one(definition: Definition) -> bool:
    if definition.kind is not Kind.VALUE:
        return definition.kind is Kind.FOREIGN
    match definition.node:
        case ast.Return(ast.List([]) | ast.Dict([])) | ast.FunctionDef():
            return True
        case ast.Return(ast.Call(ast.Name(name))) if name in _STATEFUL:
            return True
    from_outside = any(r.at_load and r.target.kind is Kind.FOREIGN for r in definition.references)
    return from_outside or "variable" in definition.marks


def _asked_about(definition: Definition) -> Iterator[Definition]:
    """The classes and values whose identity it depends on."""
    if "super" in definition.marks and definition.owner:
        yield definition.owner
    for node in walk(definition.node):
        asked: list[ast.expr] = []
        match node:
            case ast.Call(ast.Name("isinstance" | "issubclass"), [_, classes]):
                asked = classes.elts if isinstance(classes, ast.Tuple) else [classes]
            case ast.ExceptHandler(ast.expr() as classes):
                asked = classes.elts if isinstance(classes, ast.Tuple) else [classes]
            case ast.Compare(left, [ast.Is() | ast.IsNot()], [right]):
                asked = [left, right]
            case ast.Attribute(owner, _, ast.Store()) | ast.Subscript(owner, _, ast.Store()):
                asked = [owner]
        for each in asked if definition.kind is not Kind.CLASS else ():
            if isinstance(each, ast.Name) and (found := PLACEHOLDER.fullmatch(each.id)):
                yield definition.references[int(found[1])].target


def _belongs_in_class(method: Definition, owner: Definition) -> bool:
    """Whether `__getattr__` could not bring it in."""
    node, cls = method.node, owner.node
    assert isinstance(node, ast.FunctionDef)
    assert isinstance(cls, ast.ClassDef)
    statements = [each for each in cls.body if not isinstance(each, ast.FunctionDef)]
    aliased = any(getattr(n, "id", "") == method.name for s in statements for n in walk(s))
    special = method.name.startswith("__") and method.name != "__init__"
    own_getattr = any("__getattr__" in each.methods for each in owner.lineage())
    marked = node.decorator_list or "in class" in method.marks
    return bool(marked) or aliased or special or own_getattr
