"""Modules that stand in for `socket` and `network` on an emulated MicroPython board.

They reach the host's `tour.network.Network` through a module `tour_link`, which each kind of
emulator supplies. It has:

    ready                                    indexed by handle: the host's `Network.ready`
    tell(operation, handle, number, data, start, count) -> int      `Network.tell`
    fetch(handle, buffer) -> int             `Network.fetch` into the buffer: a count, or -errno
"""

import subprocess
import tempfile
from pathlib import Path

import mpy_cross

_HERE = Path(__file__).parent

INSTALL = """
import sys, tour_network, tour_socket
sys.modules["socket"] = tour_socket
sys.modules["network"] = tour_network
"""
"""To run before the firmware starts."""


def files(link: str) -> dict[str, bytes]:
    """By path on the board. `link` is the source of `tour_link`."""
    sources = {name: source(name) for name in ("tour_socket", "tour_network")} | {"tour_link": link}
    return {f"/{name}.mpy": bytecode(name, text) for name, text in sources.items()}


def source(name: str) -> str:
    return (_HERE / f"{name}.py").read_text("utf-8")


def bytecode(name: str, text: str) -> bytes:
    """Compiled here, since compiling on the board would leave holes in the heap to be measured."""
    with tempfile.TemporaryDirectory() as directory:
        given, made = Path(directory, "module.py"), Path(directory, "module.mpy")
        given.write_text(text, "utf-8")
        arguments = ("-s", name, "-o", str(made), str(given))
        process = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        complaint = process.communicate()[1]
        if process.returncode:
            raise RuntimeError(f"mpy-cross cannot compile {name}: {complaint}")
        return made.read_bytes()
