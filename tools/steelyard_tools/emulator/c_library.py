"""Compiles a C file into the cache on first use, and loads it."""

import ctypes
import hashlib
import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path

from steelyard_tools.emulator.image import cache_directory

_OPTIONS = ("-O2", "-shared", "-fPIC")


class BuildError(Exception):
    """There is no C compiler, or it failed. The message says which."""


def load(source: Path) -> ctypes.PyDLL:
    """Its functions keep Python's lock, which makes their callbacks quicker."""
    recipe = " ".join((*_OPTIONS, platform.system(), platform.machine())).encode()
    digest = hashlib.sha256(recipe + source.read_bytes()).hexdigest()[:16]
    library = cache_directory() / f"{source.stem}-{digest}.so"
    try:
        if not library.is_file():
            _compile(source, library)
        return ctypes.PyDLL(str(library))
    except OSError as error:
        raise BuildError(f"cannot make or load {library}: {error}") from error


def _compile(source: Path, library: Path) -> None:
    compiler = shutil.which("cc")
    if compiler is None:
        raise BuildError("there is no C compiler (cc) on the PATH")
    library.parent.mkdir(parents=True, exist_ok=True)
    # Several test processes may get here at once: none may load a half-written file.
    with tempfile.TemporaryDirectory(dir=library.parent) as directory:
        built = Path(directory, library.name)
        command = [compiler, *_OPTIONS, "-o", str(built), str(source)]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        if result.returncode:
            raise BuildError(f"cc failed on {source.name}: {result.stderr.strip()}")
        os.replace(built, library)
