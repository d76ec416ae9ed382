"""Starts the transmitter, turns its loop until Ctrl-C, and brings it back if memory runs out.

Each runtime's `run` supplies what differs, as a `Runtime`.
"""

import time

from steelyard import __version__
from steelyard.hold import hold
from steelyard.portable import const, resident
from steelyard.ticks import MASK
from steelyard_firmware import CANNOT_START, FAULTY, LEFT_OFF, RUNNING
from steelyard_firmware.memory import free_bytes
from steelyard_firmware.paging import pager

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from steelyard.hardware import Stream
    from steelyard.transmitter import Transmitter

    class Console(Protocol):
        backlog: bytes
        causes: list[str] | None

        def log(self, message: str, error: Exception | None = None) -> None:
            """An error is also added to `causes`, while that is a list."""

        def send(self) -> object: ...

        def flush(self) -> None:
            """Send for as long as a terminal keeps taking text."""

        def has_input(self) -> bool: ...

        def stream(self) -> Stream: ...

    class Runtime(Protocol):
        turns_per_look: int
        """How often the console is looked at, until it has had its first byte."""
        interrupted: bool
        """Ctrl-C has come where it could not be raised."""
        rescued: bool
        """The last reset was `reset_for_memory`."""

        @property
        def console(self) -> Console: ...

        def ticks_ms(self) -> int: ...

        def start(self) -> Transmitter: ...

        def was_bitten(self) -> bool:
            """Whether the watchdog caused this start."""

        def guard(self, transmitter: Transmitter) -> Callable[[], object]:
            """Start the watchdog and the interjections. Returns what feeds the watchdog."""

        def stop_watchdog(self) -> None: ...

        def close(self) -> None:
            """End the interjections, and let go of the hardware."""

        def mark_rescue(self) -> None:
            """So that `rescued` is true after the reset."""

        def reset(self) -> None: ...


_REPORT_PERIOD_S = const(3)
_REPORTS_BEFORE_A_RETRY = const(20)
_MOST_ERRORS = const(4)
_SPELL_MS = const(60_000)


class _Rescue:
    """Each MemoryError frees what can be freed. Four, each within a minute of the last, reset."""

    def __init__(self, runtime: "Runtime") -> None:
        self.needed = False
        self._runtime = runtime
        self._patient = runtime.rescued  # the next reset then waits for a minute
        self._errors = 0
        self._started = self._last = runtime.ticks_ms()

    @resident
    def out_of_memory(self) -> None:
        now = self._runtime.ticks_ms()
        soon = (now - self._last) & MASK < _SPELL_MS
        self._errors = min(_MOST_ERRORS, self._errors + 1) if soon else 1
        self._last = now
        self._patient = self._patient and (now - self._started) & MASK < _SPELL_MS
        self.needed = self._errors == _MOST_ERRORS and not self._patient
        pager.relieve()

    @resident
    def reset(self, transmitter: "Transmitter | None") -> None:
        """Nothing that fails on the way may keep the board from it."""
        try:
            self._runtime.mark_rescue()
            pager.relieve()
            self._runtime.close()
            if transmitter:
                transmitter.close()
        finally:
            self._runtime.reset()


def run(runtime: "Runtime") -> None:
    console = runtime.console
    rescue = _Rescue(runtime)
    try:
        transmitter = runtime.start()
    except Exception as error:
        _report_failure(console, error)
        rescue.reset(None)
        return
    _report_start(runtime, transmitter)
    transmitter.out_of_memory = rescue.out_of_memory
    try:
        hold.progress = runtime.guard(transmitter)
        _turn_until_stopped(runtime, transmitter, rescue)
    except KeyboardInterrupt:
        runtime.stop_watchdog()
    except MemoryError:
        rescue.reset(transmitter)
    except BaseException:  # CircuitPython stops the watchdog when code.py ends
        runtime.reset()
    finally:
        hold.progress = bool
        runtime.close()
    transmitter.close()
    console.log("Steelyard has stopped. Ctrl-D starts it again.")
    console.flush()


def _report_start(runtime: "Runtime", transmitter: "Transmitter") -> None:
    console = runtime.console
    causes, console.causes = console.causes or [], None
    causes = [fault for fault in transmitter.faults() if fault.endswith("open")] + causes
    if runtime.rescued:
        console.log("The last reset was because the memory ran out")
    elif runtime.was_bitten():
        console.log("The last reset was by the watchdog")
    room = transmitter.instrument.room
    for line in room.words() if room else ():
        console.log(f"{LEFT_OFF} {line}")
    pager.relieve()
    if causes:
        console.log(f"{FAULTY} {'; '.join(causes)}")
    else:
        console.log(f"{RUNNING} {__version__}, {free_bytes()} bytes free")


def _report_failure(console: "Console", error: Exception) -> None:
    """Repeat why, for whoever plugs in a terminal later. Only memory may be better next time."""
    console.causes = None
    reports = 0
    while reports < _REPORTS_BEFORE_A_RETRY:
        reports += isinstance(error, MemoryError)
        console.log(CANNOT_START, error)
        console.log("Ctrl-C gives the REPL.")
        console.flush()
        time.sleep(_REPORT_PERIOD_S)


@resident
def _turn_until_stopped(runtime: "Runtime", transmitter: "Transmitter", rescue: _Rescue) -> None:
    """It ends in KeyboardInterrupt, or in MemoryError if only a reset can help.

    Only a finished turn feeds the watchdog, so a loop that fails every time ends in a reset too.
    """
    step, feed, console = transmitter.step, hold.progress, runtime.console
    turns = runtime.turns_per_look  # negative once the console is being served
    while not (runtime.interrupted or rescue.needed):
        try:
            step()
            feed()
            if turns > 0:
                turns -= 1
            elif not turns and console.has_input():
                transmitter.serve_console(console.stream())
                turns = -1
            elif not turns:
                turns = runtime.turns_per_look
        except Exception as error:
            if isinstance(error, MemoryError):
                rescue.out_of_memory()
            console.log("The loop failed", error)
        if console.backlog:
            console.send()
    raise KeyboardInterrupt if runtime.interrupted else MemoryError
