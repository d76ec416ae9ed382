"""That the core gives the same results once compiled is tested in micropython/ and emulator/."""

import ast

import pytest

from host_tests.support import micropython
from steelyard_tools.compiler import CompileError
from steelyard_tools.compiler.build import build, for_micropython
from steelyard_tools.compiler.cross import architecture, bytecode_fits
from steelyard_tools.compiler.rewrite import rewrite
from steelyard_tools.deploy import files

PORTABLE = {"steelyard/portable.py": files.sources()["steelyard/portable.py"]}
SAMPLE = b'''
from steelyard.portable import const, fast, inline

LIMIT = const(2 * 50)


@inline
def twice(value: int) -> int:
    return value + value


class Base:
    _total: int

    def __init__(self) -> None:
        self._total = -7
        self._label = "base"
        self.calls = 0

    def _next(self) -> int:
        self.calls += 1
        return self.calls - 3

    @fast
    def mix(self, a: int, b: int, data: bytearray) -> int:
        """Every form that is rewritten."""
        self._total += min(a, LIMIT) - abs(self._next()) + twice(self._next()) + a // 7 + a % 5
        data[a & 3] = self._total & 0xFF
        self.inside = -LIMIT <= a - b < max(b, 3)
        self.neither = not (a or b)
        for i in range(4):
            self._total += data[i] if self._label is not None and i != 2 else -(b >> 1)
        return self._total

    def fail(self) -> None:
        raise ValueError(
            self._label
        )
'''
DERIVED = b"""
from steelyard.sample import LIMIT, Base


class Derived(Base):
    def __init__(self) -> None:
        super().__init__()
        self._one = self._two = self._three = self._four = LIMIT
"""
PROGRAM = """
from steelyard.derived import Derived
it = Derived()
data = bytearray(4)
for a in (-1000, -101, -1, 0, 2, 99, 5000):
    for b in (-9, 0, 200):
        print(it.mix(a, b, data), it.inside, it.neither, it.calls)
"""


def test_compiled_code_gives_what_the_source_gives_and_tracebacks_keep_their_lines(tmp_path):
    sources = {"steelyard/sample.py": SAMPLE, "steelyard/derived.py": DERIVED}
    failing = """
import io, sys
from steelyard_firmware.tracebacks import readable
try:
    it.fail()
except ValueError as error:
    text = io.StringIO()
    sys.print_exception(error, text)
    print(readable(text.getvalue()), end="")
"""
    plain, *linked = micropython.plain_and_linked(tmp_path, sources, PROGRAM + failing)
    assert len(plain) == 25
    for output in linked:
        assert output[:21] == plain[:21]
        assert output[-2:] == ['  File "steelyard/sample.py", line 36', "ValueError: base"]


def test_names_are_shortened_unless_something_outside_may_use_them():
    source = b"""
import gc
class Oops(Exception): pass
class Thing:
    def inner(self): return gc.collect(), [].append, getattr(self, "looked_up")
    def looked_up(self): pass
    def scripted(self): pass
    def collect(self): pass
    def append(self): pass
    def on_a_pin(self): pass
"""
    driver = b"def read(pin): return pin.on_a_pin()"
    sources = {"steelyard/sample.py": source, "steelyard_firmware/driver.py": driver}
    tree = ast.parse(rewrite(sources, None, [b"thing.scripted()"]).sources["steelyard/sample.py"])
    names = {n.name for n in ast.walk(tree) if isinstance(n, ast.FunctionDef | ast.ClassDef)}
    assert names == {"_0", "_1", "Oops", "looked_up", "scripted", "collect", "append", "on_a_pin"}


@pytest.mark.parametrize("body", ["return a or 5", "return a in (1, 2)"])
def test_what_viper_would_get_wrong_is_refused(body):
    source = f"from steelyard.portable import fast\n@fast\ndef f(a: int) -> int:\n    {body}\n"
    with pytest.raises(CompileError, match="steelyard/sample"):
        rewrite({**PORTABLE, "steelyard/sample.py": source.encode()}, "armv6m")


def test_every_raise_in_the_firmware_stays_on_its_line():
    def raises(source):
        return sorted(n.lineno for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Raise))

    sources = files.sources()
    for path, rewritten in rewrite(sources, "armv6m").sources.items():
        assert raises(rewritten) == raises(sources[path]), path


@pytest.mark.board
@pytest.mark.parametrize(("mpy", "arch"), [(0x1F06, "armv7emsp"), (0x2B06, "xtensawin")])
def test_the_firmware_compiles_for_the_pico_2_and_the_esp32(mpy, arch):
    assert architecture(mpy) == arch
    archive = build(files.sources(), for_micropython(mpy))["steelyard_firmware/modules.bin"]
    assert b"M\x06" + bytes([mpy >> 8]) in archive


def test_a_board_of_another_minor_version_gets_bytecode_and_of_another_major_one_source():
    assert (bytecode_fits(0x1206), architecture(0x1206)) == (True, None)
    assert not bytecode_fits(0x1305)


def test_a_parallel_assignment_is_written_so_that_it_builds_no_tuple():
    source = b"def f(a, b):\n    a, b = b, a + 1\n    return a, b\n"
    written = rewrite({**PORTABLE, "steelyard/sample.py": source}, "armv6m").sources
    assert "_a0, _a1 = _a1, _a0 + 1" in written["steelyard/sample.py"]
