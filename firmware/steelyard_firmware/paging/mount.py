"""Runs a page on MicroPython, which loads bytecode only by importing it from a filesystem."""

import io
import sys

import vfs  # type: ignore[import-not-found, unused-ignore]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

    from steelyard_firmware.paging.pager import Globals, Loaded

_MODULE = "/page/z"
_FILE = (0x8000,) + (0,) * 9
_FOLDER = (0x4000,) + (0,) * 9


class _Page(io.IOBase):
    readinto: "Loaded" = None

    def ioctl(self, request: int, argument: int) -> int:
        """The size of buffer to read with. A request to close gets the same answer."""
        return 120


class _Volume:
    """A filesystem with as much as `import` uses."""

    def __init__(self) -> None:
        # `import` passes over a folder that has the source's name, and this raises nothing.
        self.stat = {"/z": _FILE, "/z.py": _FOLDER, "/z.mpy": _FILE}.get

    def mount(self, read_only: bool, make: bool) -> None:
        pass

    def open(self, path: str, mode: str) -> _Page:
        return _page


_page = _Page()
vfs.mount(_Volume(), "/page")


def run(file: "BinaryIO", size: int) -> "Globals":
    """The loader stops by itself at the end of the page."""
    interrupted = _page.readinto
    _page.readinto = file.readinto  # type: ignore[attr-defined]
    try:
        sys.modules.pop(_MODULE, None)
        return __import__(_MODULE).__dict__
    finally:
        sys.modules.pop(_MODULE, None)
        _page.readinto = interrupted
