"""Keeps the latest builds on disk, since one takes many seconds."""

import contextlib
import hashlib
import os
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

from steelyard_tools.compiler import cross

MOST_BUILDS = 64


def _folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "steelyard", "builds")


def cached(inputs: object, build: Callable[[], dict[str, bytes]]) -> dict[str, bytes]:
    """`repr(inputs)` is all that `build` depends on, but for the compiler itself."""
    compiler = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
    key = hashlib.sha256(repr((inputs, compiler, cross.version())).encode()).hexdigest()
    path = _folder() / f"{key}.zip"
    with contextlib.suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as kept:
        path.touch()
        return {name: kept.read(name) for name in kept.namelist()}
    files = build()
    with contextlib.suppress(OSError):  # without a cache it only takes longer
        _keep(path, files)
    return files


def _keep(path: Path, files: dict[str, bytes]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.NamedTemporaryFile(dir=path.parent, suffix=".part", delete=False) as partial,
        zipfile.ZipFile(partial, "w") as archive,
    ):
        for name, content in files.items():
            archive.writestr(name, content)
    os.replace(partial.name, path)
    for old in sorted(path.parent.iterdir(), key=os.path.getmtime)[:-MOST_BUILDS]:
        old.unlink()
