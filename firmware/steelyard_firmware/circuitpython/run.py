"""Starts the transmitter, and turns its loop until Ctrl-C."""

import time

import microcontroller
import supervisor
from watchdog import WatchDogMode

from steelyard import __version__
from steelyard.hold import hold
from steelyard.portable import const, resident
from steelyard_firmware import CANNOT_START, FAULTY, LEFT_OFF, RUNNING
from steelyard_firmware.circuitpython.console import Log
from steelyard_firmware.circuitpython.rescue import Rescue
from steelyard_firmware.memory import free_bytes
from steelyard_firmware.paging import pager

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.transmitter import Transmitter

_WATCHDOG_S = const(8)  # the most an RP2040 has
_WATCHDOG_WITH_WIFI_S = const(20)
_REPORT_PERIOD_S = const(3)
_REPORTS_BEFORE_A_RETRY = const(20)


def run() -> None:
    supervisor.runtime.autoreload = False
    supervisor.status_bar.console = False  # it is printed, and so could wait for a terminal
    console = Log()
    rescue = Rescue()
    try:
        # Imported here, so that a damaged module is reported like any other failure.
        from steelyard_firmware.circuitpython.start import start

        board, transmitter = start(console)
    except Exception as error:
        _report_failure(console, rescue, error)
        return
    _report_start(console, rescue, transmitter)
    watchdog: Any = microcontroller.watchdog
    watchdog.timeout = _WATCHDOG_WITH_WIFI_S if board.network else _WATCHDOG_S
    watchdog.mode = WatchDogMode.RESET
    hold.progress = watchdog.feed
    transmitter.out_of_memory = rescue.out_of_memory
    hold.interject = transmitter.interject  # there is no timer: slow work calls it as it goes
    try:
        _turn_until_stopped(transmitter, console, rescue, watchdog)
    except KeyboardInterrupt:
        watchdog.mode = None
    except MemoryError:
        hold.interject = None
        rescue.reset(transmitter)
    except BaseException:  # CircuitPython stops the watchdog when code.py ends
        microcontroller.reset()
    hold.interject = None
    board.close()
    transmitter.close()
    console.log("Steelyard has stopped. Ctrl-D starts it again.")
    _flush(console)


def _report_start(console: Log, rescue: Rescue, transmitter: "Transmitter") -> None:
    causes, console.causes = console.causes or [], None
    causes = [fault for fault in transmitter.faults() if fault.endswith("open")] + causes
    if rescue.caused_last_reset:
        console.log("The last reset was because the memory ran out")
    elif _watchdog_caused_this_start():
        console.log("The last reset was by the watchdog")
    room = transmitter.instrument.room
    for line in room.words() if room else ():
        console.log(f"{LEFT_OFF} {line}")
    pager.relieve()
    if causes:
        console.log(f"{FAULTY} {'; '.join(causes)}")
    else:
        console.log(f"{RUNNING} {__version__}, {free_bytes()} bytes free")


def _report_failure(console: Log, rescue: Rescue, error: Exception) -> None:
    """Repeat why, for whoever plugs in a terminal later. Only memory may be better next time."""
    console.causes = None
    reports = 0
    while reports < _REPORTS_BEFORE_A_RETRY:
        reports += isinstance(error, MemoryError)
        console.backlog = b""
        console.log(CANNOT_START, error)
        console.log("Ctrl-C gives the REPL.")
        _flush(console)
        time.sleep(_REPORT_PERIOD_S)
    rescue.reset(None)


def _watchdog_caused_this_start() -> bool:
    """The reason outlasts Ctrl-D. A UF2 install ends by the watchdog too, but reads as SOFTWARE."""
    bitten = microcontroller.cpu.reset_reason == microcontroller.ResetReason.WATCHDOG
    return bitten and supervisor.runtime.run_reason == supervisor.RunReason.STARTUP


@resident
def _turn_until_stopped(
    transmitter: "Transmitter", console: Log, rescue: Rescue, watchdog: "Any"
) -> None:
    """It ends in KeyboardInterrupt, or in MemoryError if only a reset can help.

    Only a finished turn feeds the watchdog, so a loop that fails every time ends in a reset too.
    """
    serving = False
    while not rescue.needed:
        try:
            transmitter.step()
            watchdog.feed()
            if not serving and console.has_input():
                transmitter.serve_console(console)
                serving = True
        except Exception as error:
            if isinstance(error, MemoryError):
                rescue.out_of_memory()
            console.log("The loop failed", error)
        if console.backlog:
            console.send()
    raise MemoryError


def _flush(console: Log) -> None:
    """For as long as a terminal keeps taking text."""
    waiting = 0
    while console.backlog and len(console.backlog) != waiting:
        waiting = len(console.backlog)
        console.send()
        time.sleep(0.02)
