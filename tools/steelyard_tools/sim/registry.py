"""Where running simulators leave word of their consoles, for other commands to find."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path


def _folder() -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "steelyard" / "simulators"


@contextlib.contextmanager
def announced(console: str) -> Iterator[None]:
    entry = _folder() / str(os.getpid())
    with contextlib.suppress(OSError):  # it can still be named with --port
        entry.parent.mkdir(parents=True, exist_ok=True)
        entry.write_text(console)
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            entry.unlink()


def consoles() -> list[str]:
    found = []
    for entry in _folder().glob("[0-9]*") if os.name == "posix" else ():
        with contextlib.suppress(OSError, ValueError):
            try:
                os.kill(int(entry.name), 0)
            except ProcessLookupError:
                entry.unlink()  # it was killed
            found.append(entry.read_text())
    return found
