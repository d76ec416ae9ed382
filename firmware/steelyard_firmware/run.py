"""Starts the transmitter, and turns its loop until Ctrl-C."""

import gc
import time

from steelyard import __version__
from steelyard.portable import const
from steelyard_firmware import CANNOT_START, RUNNING, watchdog
from steelyard_firmware.console import Console

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.transmitter import Transmitter
    from steelyard_firmware.board import MicroPythonBoard

_TURNS_PER_LOOK = const(100)
_REPORT_PERIOD_S = const(3)


def run() -> None:
    console = Console()
    try:
        board, transmitter = _start(console)
    except Exception as error:
        _report_for_ever(console, error)
        return
    if watchdog.caused_last_reset():
        console.log("The last reset was by the watchdog")
    gc.collect()
    console.log(f"{RUNNING} {__version__}, {gc.mem_free()} bytes free")  # type: ignore[attr-defined]
    try:
        _turn_for_ever(transmitter, console)
    except KeyboardInterrupt:
        watchdog.stop()  # any other way out of the loop must end in a reset
    finally:
        board.close()
    transmitter.close()
    console.log("Steelyard has stopped. Ctrl-D starts it again.")
    _flush(console)


def _start(console: Console) -> "tuple[MicroPythonBoard, Transmitter]":
    # Imported here, so that a missing or damaged module is reported like any other failure.
    from steelyard_firmware.start import start

    return start(console)


def _turn_for_ever(transmitter: "Transmitter", console: Console) -> None:
    """Only a finished turn feeds the watchdog, so a loop that fails every time ends in a reset."""
    step = transmitter.step
    feed = watchdog.start().feed
    turns = _TURNS_PER_LOOK  # until the console is looked at; negative once it is being served
    while True:
        try:
            step()
            feed()
            if turns > 0:
                turns -= 1
            elif not turns:
                turns = _look_at_console(transmitter, console)
        except Exception as error:
            console.log("The loop failed", error)
        if console.backlog:
            console.send()


def _look_at_console(transmitter: "Transmitter", console: Console) -> int:
    if not console.has_input():
        return _TURNS_PER_LOOK
    from steelyard_firmware.console_stream import ConsoleStream

    transmitter.serve_console(ConsoleStream(console))
    return -1


def _report_for_ever(console: Console, error: Exception) -> None:
    """Another start would fail the same way. Repeat why, for whoever plugs in a terminal later."""
    while True:
        console.log(CANNOT_START, error)
        console.log("Ctrl-C gives the REPL.")
        _flush(console)
        time.sleep(_REPORT_PERIOD_S)


def _flush(console: Console) -> None:
    while console.send():
        pass
