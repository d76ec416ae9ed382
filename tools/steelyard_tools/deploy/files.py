"""The files that go on a board, for `steelyard deploy` and the emulator rig alike."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from steelyard_firmware import WEB_PAGE
from steelyard_tools.compiler import CompileError
from steelyard_tools.compiler.build import Target, for_micropython
from steelyard_tools.compiler.build import build as build_modules
from steelyard_tools.compiler.cross import architecture
from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.room import is_a_pico_w, needs_lean_build
from steelyard_tools.deploy.sources import MAIN, PACKAGES
from steelyard_tools.deploy.wiring import Wiring
from steelyard_tools.web import build as web_page

MAIN_PATH = "/main.py"
WIRING_PATH = "/steelyard_wiring.py"
DIRECTORIES = tuple(f"/lib/{package.name}" for package in PACKAGES)
"""Whatever is in these is Steelyard's."""

MAIN_MARK = b"# Steelyard's main.py."

HELPERS = Path(__file__).with_name("on_board.py")

CIRCUITPYTHON = "steelyard_firmware/circuitpython/"
MICROPYTHON = "steelyard_firmware/micropython/"
FORWARDING = b'"""Forwards released names.'

# As bytecode these cost a Pico W a sixth of its time at 80 samples/s, and give it 10 KB.
_ONCE_A_SAMPLE = (
    *(f"steelyard/weighing/{name}" for name in ("adaptive", "averages", "cell", "curve", "filter")),
    *(f"steelyard/weighing/{name}" for name in ("fixed", "flow", "glitch", "motion", "noise")),
    *(
        f"steelyard/weighing/{name}"
        for name in ("lag", "notch", "ranges", "rate", "scale", "stages")
    ),
    *("steelyard/weighing/zero", "steelyard/control/analog", "steelyard/control/comparators"),
    *("steelyard/weighing/drift", "steelyard/weighing/live_load", "steelyard/protocols/float32"),
)


def all_sources() -> dict[str, bytes]:
    """For either runtime, by path below /lib."""
    found = {
        path.relative_to(package.parent).as_posix(): path.read_bytes()
        for package in PACKAGES
        for path in sorted(package.rglob("*.py"))
    }
    return {path: text for path, text in found.items() if _is_for_boards(text)}


def _is_for_boards(source: bytes) -> bool:
    """No board has `typing`, so a module for one imports it under `if TYPE_CHECKING:`."""
    return b"\nfrom typing import " not in source and not source.startswith(FORWARDING)


def sources() -> dict[str, bytes]:
    """MicroPython's."""
    return {path: text for path, text in all_sources().items() if CIRCUITPYTHON not in path}


def build(
    wiring: Wiring,
    mpy: int | None,
    scripts: Iterable[bytes] = (),
    stored: bytes | None = None,
    assignments: Sequence[tuple[str, str]] = (),
) -> dict[str, bytes]:
    """Contents by path on the board: compiled if mpy-cross suits its `_mpy`, else source.

    `scripts` is more source that will run there, and must find the names that it uses. `stored`
    is the board's settings file, and `assignments` will be applied to it.
    """
    if wiring.can and wiring.can["chip"] == "canio":
        raise DeployError("The wiring's CAN is canio, which needs CircuitPython.")
    lean = needs_lean_build(wiring, mpy, stored, assignments)
    outruns_bytecode = wiring.converter["chip"] == "ads1220"
    target = for_micropython(mpy, outruns_bytecode or not lean, lean)
    if is_a_pico_w(wiring, mpy) and target.arch and not outruns_bytecode:
        target = dataclasses.replace(target, as_bytecode=_ONCE_A_SAMPLE)
    if lean and mpy and architecture(mpy) == "xtensawin" and not target.arch:
        target = dataclasses.replace(target, spare_ram=True)
    modules = linked(sources(), target, [MAIN.read_bytes(), HELPERS.read_bytes(), *scripts])
    files = {MAIN_PATH: MAIN.read_bytes(), WIRING_PATH: wiring.source().encode()}
    if wiring.network:
        files[WEB_PAGE] = web_page.reply()
    return files | {f"/lib/{path}": content for path, content in modules.items()}


def linked(sources: Mapping[str, bytes], target: Target, scripts: list[bytes]) -> dict[str, bytes]:
    """By path below /lib."""
    try:
        return build_modules(sources, target, scripts)
    except CompileError as error:
        raise DeployError(str(error)) from error
