"""Runs a page that is source, for a runtime that mpy-cross does not suit."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

    from steelyard_firmware.paging.pager import Globals


def run(file: "BinaryIO", size: int) -> "Globals":
    name, empty_lines, text = file.read(size).decode().split(" ", 2)
    names = {"__name__": name}
    exec(compile("\n" * int(empty_lines) + text, name, "exec"), names)
    return names
