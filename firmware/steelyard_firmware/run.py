"""Starts the transmitter, and turns its loop until Ctrl-C."""

import gc
import time

from steelyard import __version__
from steelyard.hold import hold
from steelyard.portable import const, resident, seldom
from steelyard_firmware import CANNOT_START, FAULTY, LEFT_OFF, RUNNING, rescue, watchdog
from steelyard_firmware.console import Console
from steelyard_firmware.interjector import Interjector
from steelyard_firmware.paging import pager
from steelyard_firmware.stack import Stack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.transmitter import Transmitter
    from steelyard_firmware.board import MicroPythonBoard

_TURNS_PER_LOOK = const(100)
_REPORT_PERIOD_S = const(3)


class _Console(Console):
    """It also notes the errors that are logged during the start."""

    causes: "list[str] | None" = None

    @seldom
    def log(self, message: str, error: "Exception | None" = None) -> None:
        if error is not None and self.causes is not None:
            self.causes.append(f"{message} ({type(error).__name__}: {error})")
        Console.log(self, message, error)


def run() -> None:
    stack = Stack()
    try:
        _run(stack)
    finally:
        stack.close()


def _run(stack: Stack) -> None:
    console = _Console()
    console.causes = []
    rescued = rescue.caused_last_reset()
    try:
        board, transmitter = _start(console, stack)
    except Exception as error:
        console.causes = None
        _report_for_ever(console, error)
        return
    if rescued:
        console.log("The last reset was because the memory ran out")
    elif watchdog.caused_last_reset():
        console.log("The last reset was by the watchdog")
    _report_start(console, transmitter)
    rescuer = rescue.Rescue(pager.relieve, rescued)
    transmitter.out_of_memory = rescuer.out_of_memory
    interjector = Interjector(transmitter)
    try:
        _turn_until_stopped(transmitter, console, interjector, rescuer)
    except KeyboardInterrupt:
        watchdog.stop()  # any other way out of the loop must end in a reset
    except MemoryError:
        interjector.close()
        rescuer.reset(transmitter)
    finally:
        interjector.close()
        board.close()
    transmitter.close()
    console.log("Steelyard has stopped. Ctrl-D starts it again.")
    _flush(console)


def _report_start(console: _Console, transmitter: "Transmitter") -> None:
    causes, console.causes = console.causes or [], None
    causes = [fault for fault in transmitter.faults() if fault.endswith("open")] + causes
    room = transmitter.instrument.room
    for line in room.words() if room else ():
        console.log(f"{LEFT_OFF} {line}")
    pager.relieve()
    if causes:
        console.log(f"{FAULTY} {'; '.join(causes)}")
    else:
        console.log(f"{RUNNING} {__version__}, {gc.mem_free()} bytes free")  # type: ignore[attr-defined]


def _start(console: Console, stack: Stack) -> "tuple[MicroPythonBoard, Transmitter]":
    # Imported here, so that a missing or damaged module is reported like any other failure.
    from steelyard_firmware.start import start

    return start(console, stack)


@resident
def _turn_until_stopped(
    transmitter: "Transmitter", console: Console, interjector: Interjector, rescuer: rescue.Rescue
) -> None:
    """It ends in KeyboardInterrupt, or in MemoryError if only a reset can help.

    Only a finished turn feeds the watchdog, so a loop that fails every time ends in a reset too.
    """
    step = transmitter.step
    feed = hold.progress = watchdog.start().feed
    turns = _TURNS_PER_LOOK  # until the console is looked at; negative once it is being served
    while not (interjector.interrupted or rescuer.needed):
        try:
            step()
            feed()
            if turns > 0:
                turns -= 1
            elif not turns:
                turns = _look_at_console(transmitter, console)
        except Exception as error:
            if isinstance(error, MemoryError):
                rescuer.out_of_memory()
            console.log("The loop failed", error)
        if console.backlog:
            console.send()
    raise KeyboardInterrupt if interjector.interrupted else MemoryError


@seldom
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
