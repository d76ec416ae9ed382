"""The steps of a deploy, on a board that is waiting at its raw REPL."""

import base64
import hashlib
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from steelyard.settings import settings
from steelyard.settings.files import MAX_FILE_BYTES
from steelyard_firmware import DATA_DIRECTORY
from steelyard_tools.compiler.build import ARCHIVE
from steelyard_tools.deploy import DeployError, started, wiring
from steelyard_tools.deploy.files import DIRECTORIES, HELPERS, MAIN_MARK, MAIN_PATH, WIRING_PATH
from steelyard_tools.deploy.link import Link, evaluate, literal

USB_LIBRARY = "usb-device-cdc"
_USB_MODULES = ("__init__", "core", "cdc")
_CHUNK_BYTES = 3072
_WIRING_LIMIT = 8192
_PARTIAL_PATH = "/steelyard.part"


@dataclass(frozen=True)
class Runtime:
    name: str
    version: str
    platform: str
    machine: str
    mpy_version: int | None


@dataclass(frozen=True)
class Plan:
    write: dict[str, bytes]
    """In order: main.py is last."""
    remove_files: list[str]
    remove_directories: list[str]

    @property
    def size(self) -> int:
        return sum(len(data) for data in self.write.values())


class Installer:
    def __init__(self, link: Link) -> None:
        self._link = link
        link.run("import sys\nruntime = sys.implementation")
        name, version, platform, machine, mpy = evaluate(
            link,
            "(runtime.name, runtime.version[:3], sys.platform,"
            " getattr(runtime, '_machine', sys.platform), getattr(runtime, '_mpy', 0))",
        )
        self.runtime = Runtime(name, ".".join(map(str, version)), platform, machine, mpy or None)
        if name != "micropython":
            raise DeployError(f"The board runs {name}. Install MicroPython on it first.")
        self._send_helpers()

    def provide_usb_library(self) -> bool:
        """True if it had to be installed."""
        stems = [f"/lib/usb/device/{name}" for name in _USB_MODULES]
        if evaluate(self._link, f"all(exists(s + '.py') or exists(s + '.mpy') for s in {stems})"):
            return False
        self._link.install_package(USB_LIBRARY)
        self._send_helpers()
        return True

    def installed_wiring(self) -> wiring.Wiring | None:
        source = evaluate(self._link, f"head({WIRING_PATH!r}, {_WIRING_LIMIT})")
        if source is None:
            return None
        try:
            return wiring.parse(source, f"{WIRING_PATH} on the board")
        except DeployError as error:
            raise DeployError(f"{error} Replace it with --board or --wiring.") from error

    def stored_settings(self) -> bytes | None:
        path = f"{DATA_DIRECTORY}/{settings.FILE}"
        pieces = []
        for start in range(0, MAX_FILE_BYTES, _CHUNK_BYTES):
            pieces.append(evaluate(self._link, f"head({path!r}, {_CHUNK_BYTES}, {start})"))
            if not pieces[-1]:
                break
        return None if pieces[0] is None else b"".join(pieces)

    def set_aside_foreign_main(self) -> str | None:
        """Rename a main.py that is not Steelyard's, and return its new path."""
        if evaluate(self._link, f"head({MAIN_PATH!r}, {len(MAIN_MARK)})") in (None, MAIN_MARK):
            return None
        paths = (f"/main_saved_{number}.py" for number in itertools.count(1))
        path = next(path for path in paths if not evaluate(self._link, f"exists({path!r})"))
        self._link.run(f"os.rename({MAIN_PATH!r}, {path!r})")
        return path

    def plan(self, files: Mapping[str, bytes]) -> Plan:
        present = self._survey(MAIN_PATH, WIRING_PATH, *DIRECTORIES)
        changed = [path for path in files if present.get(path) != _digest(files[path])]
        stale = [path for path, digest in present.items() if digest and path not in files]
        empty = [
            path
            for path, digest in present.items()
            if digest is None and not any(kept.startswith(path + "/") for kept in files)
        ]
        if not changed and not stale:
            return Plan({}, [], sorted(empty, reverse=True))
        # main.py goes first and comes back last, so a board cut off halfway never runs a mix.
        order = [path for path in changed if path != MAIN_PATH] + [MAIN_PATH]
        # littlefs keeps the old copy until the new is whole, and there is no room for two of this.
        stale += [path for path in changed if path in present and path.endswith(ARCHIVE)]
        return Plan(
            write={path: files[path] for path in order},
            remove_files=([MAIN_PATH] if MAIN_PATH in present else []) + stale,
            remove_directories=sorted(empty, reverse=True),
        )

    def carry_out(self, plan: Plan, advance: Callable[[str, int], None]) -> None:
        """`advance` is told the path and size of each piece as it is written."""
        for path in plan.remove_files:
            self._link.run(f"os.remove({path!r})")
        for path in plan.remove_directories:
            self._link.run(f"os.rmdir({path!r})")
        for path, data in plan.write.items():
            self._write(path, data, advance)

    def apply_settings(self, assignments: Sequence[tuple[str, str]]) -> str:
        """Why the board refused them, or nothing."""
        return str(evaluate(self._link, f"apply_settings({DATA_DIRECTORY!r}, {list(assignments)})"))

    def start(self, ports: Sequence[str]) -> list[str]:
        """Start the firmware, make sure that it serves `ports`, and return what it said."""
        return started.confirm(self._link.restart(), self._link.ask, ports)

    def _send_helpers(self) -> None:
        self._link.run(HELPERS.read_text())

    def _survey(self, *paths: str) -> dict[str, str | None]:
        items = "".join(self._link.run(f"survey({path!r})") for path in paths)
        return dict(literal("{" + items + "}"))

    def _write(self, path: str, data: bytes, advance: Callable[[str, int], None]) -> None:
        # The next deploy reads these two, so they must never be there in part.
        target = _PARTIAL_PATH if path in (MAIN_PATH, WIRING_PATH) else path
        code = f"file = create({target!r})\n"
        for start in range(0, len(data), _CHUNK_BYTES):
            chunk = data[start : start + _CHUNK_BYTES]
            self._link.run(f"{code}file.write(binascii.a2b_base64({base64.b64encode(chunk)!r}))")
            code = ""
            advance(path, len(chunk))
        self._link.run(f"{code}file.close()")
        if self._survey(target) != {target: _digest(data)}:
            raise DeployError(f"{path} did not arrive whole. Try another USB cable.")
        if target != path:
            self._link.run(f"os.rename({target!r}, {path!r})")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
