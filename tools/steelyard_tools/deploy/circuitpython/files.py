"""The files that go on a CircuitPython board."""

from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from steelyard_tools.compiler.build import SOURCE, Target
from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.circuitpython import bytecode
from steelyard_tools.deploy.files import MICROPYTHON, WIRING_PATH, all_sources, linked
from steelyard_tools.deploy.sources import MAIN
from steelyard_tools.deploy.wiring import Wiring

ENTRY_POINTS = ("safemode.py", "boot.py", "code.py")
HX711_LIBRARY = "adafruit_hx711/hx711.py"
MOUNT_POINT = {"lib/steelyard_firmware/page/empty": b""}
"""CircuitPython mounts `paging.volume` only on a folder that exists."""

BYTECODE = Target("volume", None, bytecode.convert, bytecode.convert_page)


def _entry_points() -> dict[str, bytes]:
    return {name: MAIN.with_name(name).read_bytes() for name in ENTRY_POINTS}


def build(wiring: Wiring, as_bytecode: bool, scripts: Iterable[bytes] = ()) -> dict[str, bytes]:
    """Contents by path on the drive. `scripts` is more source that will run there."""
    scripts = [*_entry_points().values(), *scripts]
    sources = {path: text for path, text in all_sources().items() if MICROPYTHON not in path}
    modules = linked(sources, BYTECODE if as_bytecode else SOURCE, scripts)
    files = {f"lib/{path}": content for path, content in modules.items()}
    files[WIRING_PATH.lstrip("/")] = wiring.source().encode()
    return files | MOUNT_POINT | _entry_points()


def hx711_library() -> bytes:
    """It is read, not imported: that would need a board."""
    try:
        library = metadata.distribution("adafruit-circuitpython-hx711")
    except metadata.PackageNotFoundError:
        raise DeployError(
            "This converter needs Adafruit's library: pip install adafruit-circuitpython-hx711"
        ) from None
    return Path(str(library.locate_file(HX711_LIBRARY))).read_bytes()
