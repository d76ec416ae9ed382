"""A mounted CIRCUITPY drive."""

import errno
import itertools
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from steelyard.refusal import NewerFormat, Refused
from steelyard.settings import envelope
from steelyard.settings.settings import FILE
from steelyard_firmware import DATA_DIRECTORY
from steelyard_firmware.circuitpython import PENDING, pending
from steelyard_firmware.circuitpython.store import CopyStore
from steelyard_tools.deploy import DeployError, wiring
from steelyard_tools.deploy.circuitpython.files import ENTRY_POINTS, HX711_LIBRARY, hx711_library
from steelyard_tools.deploy.files import DIRECTORIES, WIRING_PATH

_BANNER = re.compile(r"Adafruit CircuitPython ((\d+)\S*) on \S+; (.+)\s+Board ID:(\S+)")
_OLDEST = 10
_MARK = b"# Steelyard's "
_PARTIAL = "steelyard.part"
_STACK_BYTES = 8192  # imports nest deeper than the 2048 of a stock board allow
# A heap that is taken whole, not in doubling pieces, has larger gaps and is collected sooner.
# CircuitPython goes back to pieces if it has not this much.
_HEAP_BYTES = {"raspberry_pi_pico": 160_000}


class _Trial:
    """A `Store` that reads the drive's files, and keeps what is written to itself."""

    def __init__(self, directory: Path) -> None:
        self._drive = CopyStore(str(directory), None, lambda: None)
        self._written: dict[str, bytes] = {}

    def read(self, name: str) -> bytes | None:
        return self._written.get(name) or self._drive.read(name)

    def write(self, name: str, data: bytes) -> None:
        self._written[name] = data


def is_writable(path: Path) -> bool:
    """By trying: on Windows, `os.access` allows any folder, even on a write-protected drive."""
    try:
        if not (path / "boot_out.txt").is_file():
            return False
        (path / _PARTIAL).write_bytes(b"")
        _remove(path / _PARTIAL)
    except OSError as error:
        return error.errno == errno.ENOSPC  # which the install may cure, or else will name
    return True


def _remove(path: Path) -> None:
    path.unlink(missing_ok=True)
    _remove_companion(path)


def _remove_companion(path: Path) -> None:
    """macOS keeps a file's attributes in a second file of 4 KB. A Pico has no room for those."""
    path.with_name("._" + path.name).unlink(missing_ok=True)


def _at_least(settings: bytes, key: bytes, least: int) -> bytes:
    line = re.compile(rb"^\s*%s\s*=\s*(\S*).*\n?" % key, re.MULTILINE)
    found = line.search(settings)
    if found and found[1].isdigit() and int(found[1]) >= least:
        return settings
    return b"%s = %d\n" % (key, least) + line.sub(b"", settings)


class Drive:
    """Its methods raise OSError if the drive fails."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._data = path / DATA_DIRECTORY.lstrip("/")
        found = _BANNER.search((self._read("boot_out.txt") or b"").decode(errors="replace"))
        if not found:
            raise DeployError(f"{path} is not a CIRCUITPY drive: no boot_out.txt names its board.")
        self.version, self.machine, self.board_id = found[1], found[3].strip(), found[4]
        self.release = int(found[2])
        if self.release < _OLDEST:
            raise DeployError(f"CircuitPython {self.version} is too old: install {_OLDEST}.")

    def installed_wiring(self) -> wiring.Wiring | None:
        path = self._path / WIRING_PATH.lstrip("/")
        try:
            return wiring.read(path) if path.exists() else None
        except DeployError as error:
            raise DeployError(f"{error} Replace it with --board or --wiring.") from error

    def additions(self, chip: str, assignments: Sequence[tuple[str, str]]) -> dict[str, bytes]:
        """The files that depend on what the drive has already. Nothing is written."""
        files = {"settings.toml": self._with_memory()}
        library = Path("lib", HX711_LIBRARY)
        there = any((self._path / library).with_suffix(end).exists() for end in (".py", ".mpy"))
        if chip in ("hx711", "ads1232") and not there:
            files[library.as_posix()] = hx711_library()
        if assignments:
            files[f"{self._data.name}/{PENDING}"] = self._pending(assignments)
        return files

    def set_aside_foreign(self) -> dict[str, str]:
        """Rename entry points that are not Steelyard's. Returns their new names by the old."""
        renamed = {}
        for name in (*ENTRY_POINTS, "code.txt", "boot.txt"):
            content = self._read(name)
            if content is not None and not content.startswith(_MARK):
                names = (name.replace(".", f"_saved_{n}.") for n in itertools.count(1))
                renamed[name] = next(new for new in names if not (self._path / new).exists())
                (self._path / name).rename(self._path / renamed[name])
        return renamed

    def install(self, files: Mapping[str, bytes]) -> tuple[int, int]:
        """Returns how many files were written, and how many removed."""
        ours = [path for top in DIRECTORIES for path in (self._path / top.lstrip("/")).rglob("*")]
        stale = [
            path
            for path in ours
            if path.is_file() and path.relative_to(self._path).as_posix() not in files
        ]
        changed = [name for name in files if self._read(name) != files[name]]
        if not changed and not stale:
            return 0, 0
        # The entry points go first and come back last, so a board cut off halfway runs no mix,
        # and leaves the drive to the computer.
        for name in ENTRY_POINTS:
            _remove(self._path / name)
        for path in stale:
            _remove(path)
        for path in sorted(ours, reverse=True):
            if path.is_dir() and not any(path.iterdir()):  # it would hide a module of its name
                path.rmdir()
                _remove_companion(path)
        order = [name for name in changed if name not in ENTRY_POINTS] + list(ENTRY_POINTS)
        for name in order:
            self._write(name, files[name])
        return len(order), len(stale)

    def _read(self, name: str) -> bytes | None:
        path = self._path / name
        return path.read_bytes() if path.is_file() else None

    def _write(self, name: str, data: bytes) -> None:
        path = self._path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = self._path / _PARTIAL
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
        for made in (Path(_PARTIAL), Path(name), *Path(name).parents[:-1]):
            _remove_companion(self._path / made)

    def _with_memory(self) -> bytes:
        content = self._read("settings.toml") or b""
        if self.board_id in _HEAP_BYTES:
            content = _at_least(content, b"CIRCUITPY_HEAP_START_SIZE", _HEAP_BYTES[self.board_id])
        return _at_least(content, b"CIRCUITPY_PYSTACK_SIZE", _STACK_BYTES)

    def stored_settings(self) -> bytes | None:
        return _Trial(self._data).read(FILE)

    def _pending(self, assignments: Sequence[tuple[str, str]]) -> bytes:
        """Added to what an earlier deploy left, and tried on the drive's settings."""
        earlier = self._read(f"{self._data.name}/{PENDING}")
        try:
            batches = envelope.unwrap(earlier, pending.FORMAT) if earlier else []
        except (ValueError, NewerFormat) as error:
            raise DeployError(f"Cannot read {self._data / PENDING}. Remove it.") from error
        content = envelope.wrap(pending.FORMAT, [*batches, list(assignments)])
        try:
            pending.apply(content, _Trial(self._data)).save()
        except Refused as refusal:
            raise DeployError(f"Nothing was changed: {refusal}.") from refusal
        return content
