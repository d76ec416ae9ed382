"""Joins a run to its commands, the inputs, the outputs and the flash."""

from steelyard.applications import batching
from steelyard.applications.batching import CONFIRMING, IDLE, POWER_CUT, REFILLING, TARE, TOLERANCE
from steelyard.applications.batching.in_flight import InFlight
from steelyard.applications.batching.ledger import Ledger
from steelyard.applications.batching.plan import Plan, Unfit, Wiring, within
from steelyard.applications.batching.run import Run, note
from steelyard.hold import hold
from steelyard.portable import const, resident, seldom
from steelyard.refusal import NOT_SAVED, WRONG_MODE, Refused
from steelyard.settings.formula import FORMULAS
from steelyard.settings.settings import LONGEST_WAIT_MS, affects_weight
from steelyard.ticks import elapsed_us, later

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.interfaces import Parts
    from steelyard.settings.kinds import Value
    from steelyard.settings.settings import Changes

_MOST_CYCLES = const(999_999)
_REWIRING = " program products inverted outputs output "  # the last words of keys


def _require(met: object, message: str) -> None:
    if not met:
        raise Refused(WRONG_MODE, message)


class Application:
    """Each command raises Refused if it does not apply."""

    stack_needed = 3600

    def __init__(self, parts: "Parts") -> None:
        self.settings = parts.settings
        self.ledger = ledger = Ledger(parts.board.store)
        self.in_flight = InFlight(parts.settings, ledger)
        self.run: Run | None = None
        self.last: dict[str, Value] = ledger.batch
        """The record of the last cycle that has ended, well or not; empty if there is none."""
        self.reason = ""
        """More about an alarm that kept a run from starting."""
        self._alarm = self._pressed = self._put_off_ms = 0
        self._parts = parts
        self._inputs = parts.control.inputs
        self._outputs = parts.control.outputs
        self._zeroing = parts.scale.zeroing
        self._counted_to = parts.board.ticks_us()
        self._configure()
        if ledger.running:
            self._report_power_cut()
        if ledger.problem:
            parts.board.log(ledger.problem)

    @property
    def alarm(self) -> int:
        return self.run.alarm if self.run else self._alarm

    @resident
    def poll(self, now: int) -> None:
        ms = self._count_time(now)
        if self._pressed or self._inputs.active != self._active:
            self._obey_inputs()
        if self.run:
            self._advance(self.run, ms)
            self._follow_run()
        # A save halts the board, so it comes after an output has gone off and before one goes on.
        if not self._driven & self.wiring.moving and self.ledger.due():
            self._put_off_ms += ms
            if self.run or self._put_off_ms > LONGEST_WAIT_MS or not self.settings.near_cut_off():
                self._save()
        self._drive()

    @resident
    def keep_up(self, now: int) -> None:
        """It shuts what is open, and goes from coarse to fine. The loop begins and ends a step."""
        self._note_inputs()
        run = self.run
        wiring = self.wiring
        if not (run and self._driven & wiring.moving):
            return
        # A new calibration stops the run, but not before it is in force.
        if self._pressed & (wiring.stop | wiring.pause) or self._parts.scale.curve is not run.curve:
            run.paused = True
        elif run.outputs() & wiring.moving:
            self._advance(run, self._count_time(now))
        self._drive()

    def near_cut_off(self) -> bool:
        return bool(self.run and self.run.near_cut_off())

    def choose(self, formula: int, cycles: int) -> None:
        """For the next start."""
        chosen = [
            within("formula", formula, 1, FORMULAS),
            within("cycles", cycles, 1, _MOST_CYCLES),
        ]
        if chosen != self.ledger.chosen:
            self.ledger.chosen = chosen
            self.ledger.unsaved = not self.ledger.unusable

    def start(self) -> None:
        self.begin(self.ledger.chosen[0])

    def begin(self, formula: int) -> None:
        """With no formula, it only empties the scale; in `unload`, it only refills it."""
        _require(not self.run, "a batch is running")
        _require(self._alarm != POWER_CUT, "a batch was interrupted: give stop first")
        self._require_ready()
        ledger = self.ledger
        self._alarm, self.reason = 0, ""
        if ledger.unusable:
            self._alarm = batching.NOT_SAVED
            raise Refused(NOT_SAVED, ledger.problem)
        try:
            plan = Plan(self.settings, self.wiring, self._outputs.inverted)
            if formula:
                plan.choose(self.settings, formula, ledger.chosen[1])
        except Unfit as unfit:
            self._alarm, self.reason = unfit.alarm, str(unfit)
            raise
        self.run = Run(self._parts, plan, ledger, self.in_flight)

    def pause(self) -> None:
        self._running().paused = True
        self._drive()

    def resume(self) -> None:
        run = self._running()
        _require(run.paused or run.alarm, "the batch is not paused")
        self._require_ready()
        _require(not run.set_back(), "the weight is back beyond the step's start")
        run.resume()

    def accept(self, alarm: int = 0) -> None:
        """A tare or a step that is out of its limits; if `alarm` is given, only that one."""
        fits = self.alarm in (TARE, TOLERANCE) and alarm in (0, self.alarm)
        _require(fits, "there is no such alarm of tare or tolerance")
        self._require_ready()
        self._running().accept()

    def confirm(self, earliest: int = CONFIRMING) -> None:
        """`earliest` is the first phase in which it counts."""
        run = self._running()
        _require(earliest <= run.phase <= CONFIRMING, "no step is waiting for a confirmation")
        _require(not (run.paused or run.alarm), "the batch is paused")
        self._require_ready()
        run.confirm()

    def end_refill(self) -> None:
        _require(self._running().phase == REFILLING, "the scale is not being refilled")
        self._running().end_refill()

    def stop(self) -> None:
        """It clears any alarm too."""
        self._alarm = 0
        self.reason = ""
        run, self.run = self.run, None
        self._drive()
        if run:
            run.stop()
            self.last = run.finished or self.last
        if self.ledger.running:
            self.ledger.running = False
            self.ledger.unsaved = True

    def mark_read(self) -> None:
        if self.ledger.unread:
            self.ledger.unread = False
            self.ledger.unsaved = True

    def settings_changed(self, changed: "Changes") -> None:
        for key in changed:
            last_word = key.replace("_", ".").split(".")[-1]
            rewires = f" {last_word} " in _REWIRING and not key.startswith("input")
            if self.run and (rewires or affects_weight(key) or key.startswith("cell")):
                self.stop()
        if any(key.startswith("batch") or key.startswith("input") for key in changed):
            self._configure()

    def recover(self) -> None:
        """A change of phase may be half made: going on could skip a step, or count it twice."""
        if self.run:
            self.run.broken = True
            self.run.hold(batching.NO_WEIGHT)

    def close(self) -> None:
        if self.run:
            self.stop()
        self._outputs.drive(0, 0)
        self._zeroing.feeding = False
        if self.ledger.unsaved:
            try:
                self.ledger.save()
            except Refused as refused:
                self._parts.board.log(str(refused))

    def _configure(self) -> None:
        wiring = Wiring(self.settings)
        self.ledger.save_ms = self.settings["batch.save_s"] * 1000
        with hold:
            self.wiring = wiring
            self._active = self._inputs.active  # a change of polarity is no command
            self._pressed = 0
            if self.run:  # but a halt that is now active must hold
                self._active &= ~(wiring.stop | wiring.pause)
            self._driven = -1
            self._drive()

    def _count_time(self, now: int) -> int:
        ms = max(0, elapsed_us(now, self._counted_to)) // 1000
        if ms:
            self._counted_to = later(self._counted_to, ms * 1000)
            self.ledger.earn(ms)
        return ms

    def _advance(self, run: Run, ms: int) -> None:
        outputs = self._outputs
        lost = outputs.forced | self._driven & ~outputs.active
        taken_over = outputs.testing or lost & self.wiring.moving
        run.advance(ms, outputs.permitted and not taken_over)

    def _note_inputs(self) -> None:
        active = self._inputs.active
        self._pressed |= active & ~self._active
        self._active = active

    def _report_power_cut(self) -> None:
        self._alarm = POWER_CUT
        batch = self.last
        if batch:
            steps = batch["steps"]
            feeding = steps and steps[-1][3] is None
            note(steps[-1][4] if feeding else batch["after" if steps else "before"], POWER_CUT)
            if batch["gross"] is None:  # or it had ended, and may have been read
                self.ledger.unread = True
        self._parts.board.log("A batch was interrupted by a power cut or a reset")

    def _running(self) -> Run:
        if not self.run:
            raise Refused(WRONG_MODE, "no batch is running")
        return self.run

    def _require_ready(self) -> None:
        held = self._inputs.active & (self.wiring.stop | self.wiring.pause)
        _require(not held, "the stop or pause input is active")
        _require(not (self.run and self.run.broken), "the firmware had an error: give stop")
        self._parts.scale.require_weight()

    def _follow_run(self) -> None:
        run = self._running()
        self.last = run.finished or self.last
        if run.phase == IDLE:
            self.stop()
        elif run.step[0] or (run.cycle and run.phase == REFILLING):
            self.ledger.running = True

    @seldom
    def _save(self) -> None:
        """No feed opens unless a power cut would be reported."""
        self._put_off_ms = 0
        if self.alarm == batching.NOT_SAVED and self.run:
            return
        try:
            self.ledger.save()
        except Refused:
            if self.run and (self.ledger.problem or self.ledger.due()):
                self.run.hold(batching.NOT_SAVED)

    def _drive(self) -> None:
        with hold:
            wiring = self.wiring
            run = self.run
            alarm = wiring.alarm if (run.alarm if run else self._alarm) else 0
            driven = run.outputs() if run else 0
            if driven | alarm != self._driven:
                self._driven = driven | alarm
                self._outputs.drive(wiring.owned, driven, alarm)
                self._zeroing.feeding = bool(driven)

    @seldom
    def _obey_inputs(self) -> None:
        self._note_inputs()
        pressed = self._pressed
        self._pressed = 0
        wiring, run = self.wiring, self.run
        try:
            if pressed & wiring.stop:
                self.stop()
            elif pressed & wiring.pause:
                self.pause()
            elif self._outputs.testing:
                return
            elif pressed & wiring.accept:
                self.accept()
            elif pressed & wiring.start and not run:
                self.start()
            elif pressed & wiring.start and run:
                (self.resume if run.paused or run.alarm else self.confirm)()
        except Refused:
            pass  # nobody is there to tell, and what keeps a run from starting is an alarm
