"""Starts the transmitter, and turns its loop until Ctrl-C."""

import gc
import os
import time

import microcontroller
import storage
import supervisor
from watchdog import WatchDogMode

from steelyard import __version__
from steelyard.portable import const
from steelyard_firmware import CANNOT_START, DATA_DIRECTORY, RUNNING
from steelyard_firmware.circuitpython import PENDING
from steelyard_firmware.circuitpython.console import Log

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.transmitter import Transmitter
    from steelyard_firmware.circuitpython.board import CircuitPythonBoard

_WATCHDOG_S = const(8)  # the most an RP2040 has; the longest frame takes 5 s at 1200 baud
_WATCHDOG_WITH_WIFI_S = const(20)
_REPORT_PERIOD_S = const(3)


def run() -> None:
    supervisor.runtime.autoreload = False
    supervisor.status_bar.console = False  # it is printed, and so could wait for a terminal
    console = Log()
    try:
        board, transmitter = _start(console)
    except Exception as error:
        while True:  # another start would fail the same way
            console.backlog = b""
            console.log(CANNOT_START, error)
            console.log("Ctrl-C gives the REPL.")
            _flush(console)
            time.sleep(_REPORT_PERIOD_S)
    if _watchdog_caused_this_start():
        console.log("The last reset was by the watchdog")
    gc.collect()
    console.log(f"{RUNNING} {__version__}, {gc.mem_free()} bytes free")  # type: ignore[attr-defined]
    watchdog: Any = microcontroller.watchdog
    watchdog.timeout = _WATCHDOG_WITH_WIFI_S if board.network else _WATCHDOG_S
    watchdog.mode = WatchDogMode.RESET
    try:
        _turn_for_ever(transmitter, console, watchdog)
    except KeyboardInterrupt:
        watchdog.mode = None
    except BaseException:  # CircuitPython stops the watchdog when code.py ends
        microcontroller.reset()
    board.close()
    transmitter.close()
    console.log("Steelyard has stopped. Ctrl-D starts it again.")
    _flush(console)


def _watchdog_caused_this_start() -> bool:
    """The reason outlasts Ctrl-D. A UF2 install ends by the watchdog too, but reads as SOFTWARE."""
    bitten = microcontroller.cpu.reset_reason == microcontroller.ResetReason.WATCHDOG
    return bitten and supervisor.runtime.run_reason == supervisor.RunReason.STARTUP


def _start(console: Log) -> "tuple[CircuitPythonBoard, Transmitter]":
    # Imported here, so that a missing or damaged module is reported like any other failure.
    import steelyard_wiring  # type: ignore[import-not-found]

    from steelyard_firmware.circuitpython.board import CircuitPythonBoard
    from steelyard_firmware.memory import Memory

    Memory()
    board = CircuitPythonBoard(steelyard_wiring, console)
    if storage.getmount("/").readonly:
        raise RuntimeError("the computer still has the drive. Eject it, and reset the board.")
    _apply_pending(board)

    from steelyard.transmitter import Transmitter

    transmitter = Transmitter(board)
    transmitter.step()  # the first turn imports what the ports need, so it is part of the start
    return board, transmitter


def _apply_pending(board: "CircuitPythonBoard") -> None:
    from steelyard_firmware.circuitpython.store import exists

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


def _turn_for_ever(transmitter: "Transmitter", console: Log, watchdog: "Any") -> None:
    """Only a finished turn feeds the watchdog, so a loop that fails every time ends in a reset."""
    serving = False
    while True:
        try:
            transmitter.step()
            watchdog.feed()
            if not serving and console.has_input():
                serving = True
                transmitter.serve_console(console)
        except Exception as error:
            console.log("The loop failed", error)
        if console.backlog:
            console.send()


def _flush(console: Log) -> None:
    """For as long as a terminal keeps taking text."""
    waiting = 0
    while console.backlog and len(console.backlog) != waiting:
        waiting = len(console.backlog)
        console.send()
        time.sleep(0.02)
