"""Builds the transmitter."""

import gc
import sys

import steelyard_wiring  # type: ignore[import-not-found]

from steelyard_firmware import WEB_PAGE
from steelyard_firmware.board import MicroPythonBoard
from steelyard_firmware.memory import Memory, free_bytes, used_bytes
from steelyard_firmware.paging import pager

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.transmitter import Transmitter
    from steelyard_firmware.console import Console
    from steelyard_firmware.stack import Stack

_ON_A_BOARD = sys.implementation.name == "micropython"  # and not under the tests' fakes


def start(console: "Console", stack: "Stack") -> "tuple[MicroPythonBoard, Transmitter]":
    if _ON_A_BOARD and not pager.look_up(pager.FILES, "_0 0"):
        gc.threshold(8192)  # type: ignore[attr-defined]  # or compiling leaves no large gap
    memory = Memory(stack.wipe)
    board = MicroPythonBoard(steelyard_wiring, console)  # first, so that the outputs are off soon

    from steelyard.transmitter import Transmitter

    transmitter = Transmitter(board)
    transmitter.stack_left = stack.left
    if steelyard_wiring.PANEL:
        from steelyard_firmware.panel import open_panel

        transmitter.add_part(open_panel(steelyard_wiring.PANEL, board.i2c, transmitter.instrument))
    if board.network:
        transmitter.serve_web(board.network, WEB_PAGE)
    transmitter.step()  # the first turn imports what the ports need, so it is part of the start
    if _ON_A_BOARD:
        memory.begin(board.heap_bytes or used_bytes() + free_bytes(), board.ticks_us)
        transmitter.after_outputs = memory.tend
    return board, transmitter
