"""Builds the transmitter."""

import os
import sys

import steelyard_wiring  # type: ignore[import-not-found]
import storage

from steelyard.transmitter import Transmitter
from steelyard_firmware import DATA_DIRECTORY
from steelyard_firmware.circuitpython import PENDING
from steelyard_firmware.circuitpython.board import CircuitPythonBoard
from steelyard_firmware.circuitpython.store import exists
from steelyard_firmware.memory import Memory, free_bytes, used_bytes
from steelyard_firmware.paging import pager

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard_firmware.circuitpython.console import Log


def start(console: "Log") -> "tuple[CircuitPythonBoard, Transmitter]":
    memory = Memory()
    board = CircuitPythonBoard(steelyard_wiring, console)  # first, so that the outputs are off soon
    if storage.getmount("/").readonly:
        raise RuntimeError("the computer still has the drive. Eject it, and reset the board.")
    _apply_pending(board)
    on_a_board = sys.implementation.name == "circuitpython"  # and not under the tests' fakes
    transmitter = Transmitter(board, start=not on_a_board)
    if on_a_board:
        pager.relieve()
        transmitter.start_within(free_bytes(), "MicroPython, or ")
    transmitter.step()  # the first turn loads what the ports need, so it is part of the start
    if on_a_board:
        memory.begin(used_bytes() + free_bytes(), board.ticks_us)
        transmitter.after_outputs = memory.tend
    return board, transmitter


def _apply_pending(board: CircuitPythonBoard) -> None:
    path = DATA_DIRECTORY + "/" + PENDING
    if not exists(path):
        return
    from steelyard_firmware.circuitpython.pending import apply

    try:
        with open(path, "rb") as file:
            apply(file.read(), board.store).save()
    except Exception as error:
        board.log(f"What deploy --set asked for was not all set: {error}")
    os.remove(path)  # or a later start would undo what has been changed since
    os.sync()
