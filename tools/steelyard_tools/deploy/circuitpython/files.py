"""The files that go on a CircuitPython board."""

import functools
import re
from importlib import metadata
from pathlib import Path

from steelyard_tools.compiler import CompileError
from steelyard_tools.compiler.build import compiled, rewrite
from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.circuitpython import bytecode, modules
from steelyard_tools.deploy.files import WIRING_PATH, all_sources
from steelyard_tools.deploy.sources import MAIN
from steelyard_tools.deploy.wiring import Wiring

ENTRY_POINTS = ("safemode.py", "boot.py", "code.py")
HX711_LIBRARY = "adafruit_hx711/hx711.py"
MOUNT_POINT = {"lib/steelyard_firmware/page/empty": b""}
"""CircuitPython mounts `page_volume` only on a folder that exists."""

_INDENT = re.compile(r"^ +", re.MULTILINE)


def _entry_points() -> dict[str, bytes]:
    return {name: MAIN.with_name(name).read_bytes() for name in ENTRY_POINTS}


def sources() -> dict[str, bytes]:
    """By path below /lib."""
    return modules.select(all_sources(), _entry_points().values())


@functools.cache
def _modules(as_bytecode: bool) -> dict[str, bytes]:
    scripts = list(_entry_points().values())
    try:
        if as_bytecode:
            made = compiled(sources(), bytecode.FORMAT, machine_code=False, scripts=scripts)
            return {path: bytecode.convert(content) for path, content in made.items()}
        rewritten = rewrite(sources(), None, scripts)
    except CompileError as error:
        raise DeployError(str(error)) from error
    # A Pico's drive has 1 MB, and indents would take a sixth of it.
    return {
        path: _INDENT.sub(lambda found: found[0][::4], source).encode()
        for path, source in rewritten.items()
    }


def build(wiring: Wiring, as_bytecode: bool) -> dict[str, bytes]:
    """Contents by path on the drive."""
    files = {f"lib/{path}": content for path, content in _modules(as_bytecode).items()}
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
