"""The core's tests again, on real MicroPython with no more heap than a Pico has.

Every test module under lib/ takes part, unless it imports something that only CPython has. The
pager soon forgets, so that classes and tables get made many times. Only the checks that lock the
heap keep every page, in a larger one.
"""

import re
from pathlib import Path

import pytest

from host_tests.support import micropython

TESTS = Path(__file__).parents[1]
HOST_ONLY = re.compile(r"^(import|from) (pytest|hypothesis|pathlib|statistics)\b", re.MULTILINE)
PORTABLE = [
    path
    for path in sorted(TESTS.glob("lib/**/test_*.py"))
    if not HOST_ONLY.search(path.read_text())
]
ON_BOARD_ONLY = sorted(TESTS.glob("micropython/check_*.py"))
PROGRAM = """
import gc
{1}
import {0}
for name in dir({0}):
    if name.startswith("test_"):
        gc.collect()
        getattr({0}, name)()
        print("passed", name)
"""
FORGETFUL = "from steelyard_firmware.memory import Memory; Memory()"


@pytest.fixture(scope="module", params=["machine code", "bytecode"])
def compiled(tmp_path_factory, request):
    folder = tmp_path_factory.mktemp("mpy")
    micropython.install(folder, PORTABLE + ON_BOARD_ONLY, request.param == "machine code")
    return folder


@pytest.mark.parametrize("path", PORTABLE + ON_BOARD_ONLY, ids=lambda path: path.stem)
def test_on_micropython(compiled, path):
    text = path.read_text()
    paging, heap = (FORGETFUL, micropython.PICO_HEAP) if path in PORTABLE else ("", "1M")
    output = micropython.run(compiled, PROGRAM.format(path.stem, paging), heap)
    assert output.count("passed test_") == text.count("\ndef test_") > 0
