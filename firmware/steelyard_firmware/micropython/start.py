"""Builds the transmitter."""

import gc
import sys

import steelyard_wiring  # type: ignore[import-not-found]

from steelyard.refusal import BAD_VALUE, Refused
from steelyard_firmware import WEB_PAGE
from steelyard_firmware.memory import Memory, free_bytes, used_bytes
from steelyard_firmware.micropython.board import MicroPythonBoard
from steelyard_firmware.micropython.parts import open_panel
from steelyard_firmware.paging import pager

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Changes, Snapshot
    from steelyard.transmitter import Transmitter
    from steelyard_firmware.micropython.console import Console
    from steelyard_firmware.micropython.stack import Stack

_ON_A_BOARD = sys.implementation.name == "micropython"  # and not under the tests' fakes
_LEANER = "`steelyard deploy --set`, which installs a leaner build, or "


def _refuse_what_mip_leaves_out(coming: "Snapshot", changed: "Changes") -> None:
    if coming.changed("drift.") or coming["filter.mode"] in ("predictive", "live-load"):
        raise Refused(BAD_VALUE, "mip does not install that: use `steelyard deploy`")


def start(console: "Console", stack: "Stack") -> "tuple[MicroPythonBoard, Transmitter]":
    linked = pager.look_up(pager.FILES, "_0 0")
    if _ON_A_BOARD and not linked:
        gc.threshold(8192)  # type: ignore[attr-defined]  # or compiling leaves no large gap
    memory = Memory(stack.wipe)
    board = MicroPythonBoard(steelyard_wiring, console)  # first, so that the outputs are off soon

    from steelyard.transmitter import Transmitter

    transmitter = Transmitter(board, start=not linked)
    if _ON_A_BOARD and not linked:
        transmitter.settings.prepare_with(_refuse_what_mip_leaves_out)
    transmitter.stack_left = stack.room
    if steelyard_wiring.PANEL and board.i2c:
        transmitter.add_part(open_panel(steelyard_wiring.PANEL, board.i2c, transmitter.instrument))
    if board.network:
        transmitter.serve_web(board.network, WEB_PAGE)
    heap = (board.heap_bytes or used_bytes() + free_bytes()) if _ON_A_BOARD else 0
    if linked:
        pager.relieve()
        leaner = board.network and pager.look_up(pager.FILES, "could be leaner")
        transmitter.start_within(heap - used_bytes(), _LEANER if leaner else "")
    transmitter.step()  # the first turn imports what the ports need, so it is part of the start
    if _ON_A_BOARD:
        memory.begin(heap, board.ticks_us, sys.platform == "esp32")
        transmitter.after_outputs = memory.tend
    return board, transmitter
