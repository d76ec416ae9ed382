"""Runs test code on real MicroPython, compiled as it would be for a board."""

import os
import subprocess
from pathlib import Path

import pytest

from steelyard_tools.sim.process import SimulatorError, micropython_command

ROOT = Path(__file__).parents[2]
PICO_HEAP = "239K"
_SOURCES = {
    "lib": "steelyard/**/*.py",
    "tools": "steelyard_tools/sim/*.py",
    ".": "host_tests/support/*.py",
}
_HOST_ONLY = {"command", "display", "process", "micropython", "simulator", "small_ints"}


def command():
    try:
        return micropython_command()
    except SimulatorError as error:
        pytest.skip(str(error))


def compile_into(folder, source, name):
    import mpy_cross

    target = (folder / name).with_suffix(".mpy")
    target.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run([mpy_cross.mpy_cross, "-s", str(name), "-o", target, source], check=True)


def compile_core(folder):
    for root, pattern in _SOURCES.items():
        for source in (ROOT / root).glob(pattern):
            if source.stem not in _HOST_ONLY:
                compile_into(folder, source, source.relative_to(ROOT / root))


def run(folder, program, heap=PICO_HEAP):
    result = subprocess.run(
        [*command(), "-X", f"heapsize={heap}", "-c", program],
        env={**os.environ, "MICROPYPATH": str(folder)},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
