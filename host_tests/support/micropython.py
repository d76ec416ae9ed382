"""Runs test code on real MicroPython, compiled as it would be for a board."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from steelyard_tools.compiler.build import SOURCE, build, for_micropython
from steelyard_tools.deploy import files
from steelyard_tools.sim.process import SimulatorError, micropython_command

ROOT = Path(__file__).parents[2]

# A 64-bit MicroPython needs half as much memory again for the same objects, so this holds as much
# of the firmware as the 239 KB of a Pico do.
PICO_HEAP = "358K"
_SCRIPT = b"from steelyard_firmware.memory import Memory"
_HELPERS = re.compile(r"^from ((?:host_tests|steelyard_tools)\S+) import", re.MULTILINE)


def command():
    try:
        return micropython_command()
    except SimulatorError as error:
        pytest.skip(str(error))


def run(folder, program, heap=PICO_HEAP):
    result = subprocess.run(
        [*command(), "-X", f"heapsize={heap}", "-c", program],
        cwd=folder,
        env={**os.environ, "MICROPYPATH": str(folder)},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def sources(tests):
    """The firmware, together with `tests` and whatever they import."""
    found = files.sources()
    pending = {path.name: path for path in tests}
    while pending:
        name, path = pending.popitem()
        found[name] = path.read_bytes()
        for module in _HELPERS.findall(path.read_text()):
            name = module.replace(".", "/") + ".py"
            if name not in found:
                pending[name] = ROOT / ("" if name.startswith("host") else "tools") / name
    return found


def install(folder, tests, machine_code):
    """Compiled as `deploy` would."""
    mpy = int(run(folder, "import sys; print(sys.implementation._mpy)"))
    built = build(sources(tests), for_micropython(mpy, machine_code), [_SCRIPT])
    for name, content in built.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def plain_and_linked(folder, modules, program):
    """The lines that `program` prints with `modules` as they are; as machine code; and as text."""
    runtime = (
        "portable.py",
        "steelyard/__init__.py",
        "firmware/__init__.py",
        "firmware/tracebacks.py",
    )
    modules = modules | {
        path: text
        for path, text in files.sources().items()
        if path.endswith(runtime) or "/paging/" in path
    }
    mpy = int(run(folder, "import sys; print(sys.implementation._mpy)"))
    builds = [build(modules, each, [program.encode()]) for each in (for_micropython(mpy), SOURCE)]
    outputs = []
    for n, built in enumerate([modules, *builds]):
        for path, content in built.items():
            (folder / str(n) / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / str(n) / path).write_bytes(content)
        outputs.append(run(folder / str(n), program).splitlines())
    return outputs
