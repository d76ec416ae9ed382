"""Linked code does what the same source does, even if every page is forgotten at every load."""

import pytest

from host_tests.support import micropython
from steelyard_tools.compiler import CompileError
from steelyard_tools.compiler.build import SOURCE, link

SHAPES = b"""
from steelyard.portable import fast, load

COLOURS = {"red": 1, "green": 2}
_made = []
_count = 0


class Oops(Exception):
    def __init__(self, number):
        super().__init__(f"oops {number} {NAME}")

    def doubled(self):
        return [self.args[0] * n for n in range(1, 3)]


NAME = "it's: here"


class Shape:
    Oops = Oops
    sides = 0

    def __init__(self, size, *, scale=COLOURS["green"]):
        global _count
        _count += 1
        _made.append(size)
        self.size = size * scale

    def area(self):
        return sum(self.size * n for n in range(self.sides + 1)) + len(COLOURS)

    def named(self, prefix):
        return f"{prefix} {self.area()} of {_count} {_made}"

    def fail(self):
        raise self.Oops(self.size + self.sides + len(_made) + _count)

    @property
    def twice(self):
        return 2 * helper(self.size)


class Square(Shape):
    sides = 4

    def area(self):
        return 1000 * helper(self.sides) + super().area() + Shape.area(self)


class Cube(Square):
    def __init__(self, size):
        super().__init__(size + 1, scale=3)

    def held(self):
        return super().area


class Quick(Cube):
    @fast
    def step(self, n: int) -> int:
        return n + int(self.area()) + int(helper(n))


def helper(COLOURS):
    return [COLOURS + helper for helper in (1, 2)][-1]


def late(n):
    from steelyard import tables
    from steelyard.tables import ROWS

    return ROWS[n](n, 2), tables.ROWS["all"](1, 2, 3, last=4), load("tables." + "ROWS")[0](5, 6)


def caught(shape):
    try:
        shape.fail()
    except Oops as error:
        return error.doubled(), isinstance(shape, Square), hasattr(shape, "nothing")
"""
TABLES = b"""
from steelyard.shapes import Shape


def _sum(a, b):
    return a + b + Shape(a).area()


def _all(*given, last=0):
    return given, last


ROWS = {0: _sum, 1: lambda a, b: _sum(b, a) * 2, "all": _all}
"""
PROGRAM = """
from steelyard_firmware.paging import pager
pager.before_load = lambda: (pager.age(), pager.age())
from steelyard.shapes import Cube, Quick, Shape, Square, caught, late
shapes = [Shape(1), Square(2), Cube(3), Quick(4), Shape(5)]
for _ in range(2):
    for shape in shapes:
        print(shape.area(), shape.named("a"), shape.twice, caught(shape))
    print(shapes[2].held()(), shapes[3].step(7), late(0), late(1))
    pager.before_load = None
"""


def test_classes_tables_and_variables_behave_as_in_the_source(tmp_path):
    modules = {"steelyard/shapes.py": SHAPES, "steelyard/tables.py": TABLES}
    plain, *linked = micropython.plain_and_linked(tmp_path, modules, PROGRAM)
    assert len(plain) == 12
    assert linked == [plain, plain]


def test_what_is_no_longer_used_is_given_back_and_what_is_used_is_not_read_again(tmp_path):
    functions = "".join(f"def f{n}():\n    return {list(range(n, n + 60))}\n" for n in range(40))
    module = f"{functions}def most():\n    return [f() for f in ALL]\n"
    module += f"ALL = ({', '.join(f'f{n}' for n in range(40))})\n"
    program = """
import gc
from steelyard_firmware.paging import pager
from steelyard.many import most
def used():
    gc.collect()
    return gc.mem_alloc()
most()
full = used()
pager.age()
most()
print(pager.loaded)
pager.age()
pager.age()
print(full - used())
"""
    _, linked, _ = micropython.plain_and_linked(
        tmp_path, {"steelyard/many.py": module.encode()}, program
    )
    assert linked[0] == "0"
    assert int(linked[1]) > 40 * 150


def test_a_method_is_given_back_although_its_class_stays(tmp_path):
    methods = "".join(f"    def m{n}(self):\n        return {list(range(60))}\n" for n in range(40))
    program = """
import gc
from steelyard_firmware.paging import pager
from steelyard.many import Many
it = Many()
def used():
    pager.relieve()
    return gc.mem_alloc()
before = used()
""" + "".join(f"it.m{n}()\n" for n in range(40))
    modules = {"steelyard/many.py": f"class Many:\n{methods}".encode()}
    program += "print(used() - before)"
    _, linked, _ = micropython.plain_and_linked(tmp_path, modules, program)
    assert int(linked[0]) < 40 * 100


@pytest.mark.parametrize(
    ("source", "problem"),
    [
        ("a = b = 1", "line 1: a module of the firmware may only import"),
        ("A = 1\nA = 2", "line 2: defined a second time"),
        ("class C(int, str):\n    pass", "line 1: two bases"),
        ("from steelyard import other\ndef f():\n    return other", "line 3: the module"),
        ("from steelyard import other\ndef f():\n    other.X = 2", "line 3: linked code cannot"),
    ],
)
def test_what_cannot_be_linked_is_refused_with_its_line(source, problem):
    modules = {"steelyard/__init__.py": b"", "steelyard/other.py": b"X = 1"}
    with pytest.raises(CompileError, match=f"steelyard/sample.py, {problem}"):
        link(modules | {"steelyard/sample.py": source.encode()}, SOURCE)
