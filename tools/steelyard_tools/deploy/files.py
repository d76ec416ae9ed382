"""The files that go on a board, for `steelyard deploy` and the emulator rig alike."""

import functools
import re
import subprocess
import tempfile
from pathlib import Path

from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.sources import MAIN, PACKAGES
from steelyard_tools.deploy.wiring import Wiring

MAIN_PATH = "/main.py"
WIRING_PATH = "/steelyard_wiring.py"
DIRECTORIES = tuple(f"/lib/{package.name}" for package in PACKAGES)
"""Whatever is in these is Steelyard's."""

MAIN_MARK = b"# Steelyard's main.py."

_FOR_TYPE_CHECKERS = "steelyard/hardware.py"


def build(wiring: Wiring, mpy_version: int | None) -> dict[str, bytes]:
    """Contents by path on the board: bytecode if mpy-cross emits `mpy_version`, else source."""
    files = {MAIN_PATH: MAIN.read_bytes(), WIRING_PATH: wiring.source().encode()}
    for package in PACKAGES:
        for path in sorted(package.rglob("*.py")):
            name = path.relative_to(package.parent).as_posix()
            if name == _FOR_TYPE_CHECKERS:
                continue
            if compiles_for(mpy_version):
                files[f"/lib/{name.removesuffix('.py')}.mpy"] = _compile(name, path.read_bytes())
            else:
                files[f"/lib/{name}"] = path.read_bytes()
    return files


def compiles_for(mpy_version: int | None) -> bool:
    return mpy_version is not None and mpy_version == _emitted_version()


@functools.cache
def _emitted_version() -> int | None:
    """Only the major number: the minor one matters to machine code alone."""
    try:
        output, _ = _mpy_cross("--version")
    except (ImportError, OSError, SystemExit):  # mpy_cross exits if it has no binary
        return None
    found = re.search(r"mpy v(\d+)", output)
    return int(found[1]) if found else None


@functools.lru_cache(maxsize=512)
def _compile(name: str, source: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as directory:
        given, made = Path(directory, "module.py"), Path(directory, "module.mpy")
        given.write_bytes(source)
        output, status = _mpy_cross("-s", name, "-o", str(made), str(given))
        if status:
            raise DeployError(f"mpy-cross cannot compile {name}:\n{output.strip()}")
        return made.read_bytes()


def _mpy_cross(*arguments: str) -> tuple[str, int]:
    import mpy_cross

    process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return process.communicate()[0], process.returncode
