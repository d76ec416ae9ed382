"""Gives each part its turn, and sees to the outputs when a turn lasts too long."""

from steelyard.hold import Postponed, hold
from steelyard.portable import const, fast, resident
from steelyard.refusal import Refused
from steelyard.ticks import elapsed_us
from steelyard.weighing.state import CRASHED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from steelyard.instrument.instrument import Instrument

    class Part(Protocol):
        name: str

        def poll(self, now: int) -> bool | None:
            """Do a bounded piece of work. True asks to be first, and perhaps alone, next turn."""

        def recover(self) -> None:
            """`poll` raised: get into a safe state from which the next one can go on."""

    class Pressing(Part, Protocol):
        stack_needed: int

        def keep_up(self, now: int) -> None:
            """Do, from an interjection, what cannot wait. It never interrupts `poll`."""

    class Answering(Part, Protocol):
        sending: bool

        @property
        def is_open(self) -> bool: ...

        def engaged(self) -> bool:
            """Whether a request has begun to arrive, and its reply is not yet on its way."""

        def answer_reads(self, now: int, running: bool) -> None:
            """From an interjection, which has interrupted `poll` if `running`."""


_SAMPLES_PER_TURN = const(9)  # a full FIFO, and the look that finds it empty
_PATIENCE_US = const(6000)
_HURRY_US = const(1000)
_DEEPEST = const(2)  # a slow read is itself interrupted, for the outputs
_QUIET_US = const(125_000)  # with less, it would end just before each sample at 10/s
_COURTESY_US = const(60_000)

# Bytes of a Pico's stack that each stage of an interjection needs, with a timer's call on top.
_TO_WEIGH = const(2300)
_TO_COLLECT = const(3200)
_TO_ANSWER = const(3700)
_PLENTY = const(8000)


class _Weighing:
    """Samples in, outputs out, in one turn."""

    name = "weighing"

    def __init__(self, instrument: "Instrument") -> None:
        self.polled_at = instrument.board.ticks_us()
        self.sampled = False
        """Its reader clears this."""
        self._scale = instrument.scale
        self._control = instrument.control

    @fast
    def poll(self, now: int) -> None:
        control = self._control
        left = _SAMPLES_PER_TURN
        while left and self._scale.poll(now):
            if control.compare(now):
                control.poll(now, True)  # or the next sample could take back what this one decided
            left -= 1
            self.sampled = True
        control.poll(now, left < _SAMPLES_PER_TURN)
        self.polled_at = now

    def recover(self) -> None:
        self._scale.fail(CRASHED)


class _Pause:
    """Offers the board the moment at which the next sample is furthest off."""

    name = "memory"
    stack_needed = _TO_COLLECT
    _offered_at: int

    def __init__(self, loop: "Loop", weighing: _Weighing) -> None:
        self._loop = loop
        self._weighing = weighing
        self._clock = loop.instrument.board.ticks_us
        self._offered_at = weighing.polled_at

    @fast
    def poll(self, now: int) -> None:
        waited_us = elapsed_us(now, self._offered_at)
        if not self._weighing.sampled and 0 <= waited_us < _QUIET_US:
            return
        self._weighing.sampled = False
        loop = self._loop
        if loop.after_outputs and not (0 <= waited_us < _COURTESY_US and loop.engaged()):
            loop.hurried = loop.after_outputs()
            self._offered_at = self._clock()

    @resident
    def keep_up(self, now: int) -> None:
        if hold.interjecting < _DEEPEST:  # or nothing could weigh in the middle of it
            self.poll(now)

    def recover(self) -> None:
        pass


class Loop:
    def __init__(self, instrument: "Instrument") -> None:
        self.instrument = instrument
        self.after_outputs: Callable[[], bool | None] | None = None
        """Called when a sample's outputs have been switched, or every 125 ms if there is none.

        True says that the next call will take long, and so must come soon after its sample.
        """
        self.out_of_memory: Callable[[], None] | None = None
        """Called first of all when a part has met a MemoryError."""
        self.stack_left: Callable[[], int] | None = None
        """In bytes. An interjection leaves out what it has no room for."""
        self.hurried: bool | None = False
        self._replying = False  # an interjection has left a request half done
        self._clock = instrument.board.ticks_us
        self._weighing = weighing = _Weighing(instrument)
        pause = _Pause(self, weighing)
        self._parts: list[Part] = [weighing, pause]
        self._pressing: list[Pressing] = [pause]
        self._answering: list[Answering] = []
        self._urgent: Part | None = None
        self._running: Part | None = None  # in the loop
        self._interjected: Part | None = None
        self._failures: dict[str, int] = {}

    def add_part(self, part: "Part") -> None:
        self._parts.append(part)

    @resident
    def step(self) -> None:
        """One turn of the loop. An exception in one part is logged, and the others still run."""
        clock = self._clock
        part = self._running = self._urgent
        if part:
            try:
                if part.poll(clock()):
                    self._running = None
                    return
            except Exception as error:
                self._report(part.name, error, part)
            self._urgent = None
        for part in self._parts:
            self._running = part  # before the time is taken, which so never runs backwards for it
            try:
                if part.poll(clock()):
                    self._urgent = part
                    break
            except Exception as error:
                self._report(part.name, error, part)
        self._running = None

    @fast
    def engaged(self) -> bool:
        for port in self._answering:  # noqa: SIM110  a generator would allocate
            if port.sending or port.engaged():  # a timer may have to release its RS-485 driver
                return True
        return False

    @fast
    def interject(self) -> None:
        """If the turn has lasted too long: weigh, switch the outputs, and answer Modbus reads.

        It may be called between any two lines, its own included. What it interrupts finds the
        reading as it left it. See `steelyard.hold`.
        """
        now = int(self._clock())
        hurried = (self.hurried or self._replying) and not hold.interjecting
        patience_us = _HURRY_US if hurried else _PATIENCE_US
        if not 0 <= elapsed_us(now, self._weighing.polled_at) < patience_us:
            self._interject()

    def _interject(self) -> None:
        weighing = self._weighing
        if self._running is weighing:
            return
        if hold.depth:
            hold.missed = True
            return
        level = hold.interjecting
        room = self.stack_left() if self.stack_left else _PLENTY
        if level == _DEEPEST or room < _TO_WEIGH:
            return
        hold.depth = 1
        hold.interjecting = level + 1
        outer = self._interjected
        scales = self.instrument.scales
        for scale in scales:
            scale.set_aside(level)
        try:
            for again in (False, True):
                if again and 0 <= elapsed_us(self._clock(), weighing.polled_at) < _PATIENCE_US:
                    break  # or a collection has come between, with no room to weigh in it
                hold.depth = 1
                try:
                    weighing.poll(self._clock())
                except Exception as error:
                    self._report(weighing.name, error, weighing)
                    weighing.polled_at = self._clock()  # so that it is not tried again at once
                hold.depth = 0
                if not again:
                    self._keep_up(outer, room)
            if not level and room >= _TO_ANSWER:
                self._answer_reads()
        except Exception:  # not even the report could be made
            self.instrument.errors += 1
        finally:
            hold.depth = 1
            for scale in scales:
                scale.put_back(level)
            self._interjected = outer
            weighing.polled_at = self._clock()  # so that the turn gets on, however long this took
            hold.interjecting = level
            hold.depth = 0

    def _keep_up(self, outer: "Part | None", room: int) -> None:
        for part in self._pressing:
            if part is not self._running and part is not outer and room >= part.stack_needed:
                self._interjected = part
                try:
                    part.keep_up(self._clock())
                except Exception as error:
                    self._report(part.name, error, part)
        self._interjected = outer

    def _answer_reads(self) -> None:
        self._replying = False
        for port in self._answering:
            running = port is self._running
            try:
                port.answer_reads(self._clock(), running)
                self._replying = self._replying or (not running and port.engaged())
            except Postponed:
                pass
            except Exception as error:
                self._report(port.name, error, None if running else port)

    def _report(self, name: str, error: Exception, part: "Part | None" = None) -> None:
        """Logs a part's 1st, 2nd, 4th, 8th... error, so that one on every turn cannot flood."""
        instrument = self.instrument
        if self.out_of_memory and isinstance(error, MemoryError):
            self.out_of_memory()
        if part:
            part.recover()
        if not isinstance(error, Refused):  # as a failed save is; anything else is a bug
            instrument.control.make_safe(self._clock())
        instrument.errors += 1
        self._failures[name] = count = self._failures.get(name, 0) + 1
        if not count & (count - 1):
            instrument.log(f"error {count} in {name}", error)
