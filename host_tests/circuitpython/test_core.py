"""The core's tests on CircuitPython's own interpreter, from the source that `deploy` installs."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from umodbus.client.serial import rtu

from host_tests.micropython.test_core import PORTABLE, PROGRAM
from host_tests.support.micropython import sources
from steelyard_tools.compiler.build import rewrite
from steelyard_tools.deploy.circuitpython import files

INTERPRETER = os.environ.get("STEELYARD_CIRCUITPYTHON", "")
TESTS = [path for path in PORTABLE if path.stem != "test_web"]  # its boards serve no page
TESTS.append(Path(__file__).with_name("test_store.py"))

pytestmark = pytest.mark.skipif(
    not INTERPRETER, reason="STEELYARD_CIRCUITPYTHON does not name CircuitPython for Unix"
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("circuitpython")
    for name, source in rewrite(sources(TESTS) | files.sources(), None).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(source, "utf-8")
    return folder


def run(folder, program, *options):
    result = subprocess.run(
        [INTERPRETER, *options, "-c", program],
        cwd=folder,
        env={**os.environ, "MICROPYPATH": f"{folder}:{folder}/lib", "TMPDIR": str(folder)},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("path", TESTS, ids=lambda path: path.stem)
def test_on_circuitpython(folder, path):
    output = run(folder, PROGRAM.format(path.stem))
    assert output.count("passed test_") == path.read_text().count("\ndef test_") > 0


def test_circuitpython_compiles_every_file(folder):
    program = f"""
import sys
for name in {list(files.sources())}:
    with open(name) as file:
        compile(file.read(), name, "exec")
print(sys.implementation.name)
"""
    assert run(folder, program) == "circuitpython\n"


def test_a_deployed_drive_starts_weighs_and_answers(new_board):
    """The fakes take 37 KB of this heap, and 64-bit objects half as much again as a board's."""
    board = new_board()
    board.install(calibration__zero_mvv="0", calibration__points="2:10000kg")
    for name in ("fakes.py", "start.py"):
        shutil.copy(Path(__file__).with_name(name), board.drive)
    reply = bytes.fromhex(run(board.drive, "import start", "-X", "heapsize=280K"))
    assert rtu.parse_response_adu(reply, rtu.read_holding_registers(1, 0, 2)) == [0, 4000]
