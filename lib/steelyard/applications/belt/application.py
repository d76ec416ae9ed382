"""Joins the belt's parts. The signal and the pulses are gathered on every turn, and worked on
ten times a second.
"""

from steelyard import refusal
from steelyard.applications.belt import alarms, terminals
from steelyard.applications.belt.alarms import Alarms
from steelyard.applications.belt.calibration import ZERO, Calibration
from steelyard.applications.belt.clock import Clock
from steelyard.applications.belt.ledger import Ledger
from steelyard.applications.belt.meter import TICK_MS, Meter
from steelyard.applications.belt.speed import Speed
from steelyard.applications.belt.terminals import Pulser, Terminals
from steelyard.applications.belt.units import MASSES
from steelyard.applications.belt.wide import Wide
from steelyard.hold import hold
from steelyard.portable import resident, seldom
from steelyard.refusal import Refused
from steelyard.settings.schema import CALIBRATION, group
from steelyard.settings.settings import UNSAVED, affects_weight
from steelyard.ticks import elapsed_us, later
from steelyard.weighing import state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.applications.belt.analog import Source
    from steelyard.applications.belt.batch import Batch
    from steelyard.applications.belt.reports import Timetable
    from steelyard.instrument.interfaces import Parts

_TICK_US = TICK_MS * 1000


class Application:
    stack_needed = 3600

    def __init__(self, parts: "Parts") -> None:
        self.settings = parts.settings
        self.control = parts.control
        self.reading = parts.reading
        self.parts = parts
        self._ticked_at = parts.board.ticks_us()
        self._due = later(self._ticked_at, _TICK_US)
        self.speed = Speed(parts.board.pulses, self._ticked_at)
        self.meter = Meter(parts.scale, self.speed)
        self.ledger = ledger = Ledger(parts.board.store)
        self.calibration = Calibration(self.settings, self.meter)
        self.alarms = Alarms()
        self.terminals = Terminals(self.control)
        self.clock = Clock()
        self.batch: Batch | None = None
        """There while `belt_batch.enabled` is set."""
        self.selected = 0
        """The calibration in use."""
        self.after_test: Callable[[Application], None] | None = None
        self._pulser = Pulser(ledger)
        self._timetable: Timetable | None = None
        self._obey: Callable[[Application, int], None] | None = None
        self._analog: Source | None = None
        self._changed: set[str] = set()
        self._lapsed = False
        self._minutes = self._unattended_ms = 0
        self._configuring = self._sound = False
        self.meter.zero, self.meter.tracked = ledger.zero, ledger.tracked
        self._configure(True)
        started = alarms.WARM_START if ledger.found else alarms.COLD_START
        self.alarms.signal(started | ledger.testing * alarms.CALIBRATION_CUT)
        ledger.urgent = bool(ledger.testing)
        ledger.testing = 0
        if ledger.lost:
            self.alarms.signal(alarms.TOTALS_LOST)
            parts.board.log(ledger.lost)

    def settings_changed(self, changed: "dict[str, object]") -> None:
        """They are taken up on the next turn, where the stack has room."""
        for key in changed:
            if key.startswith("belt") or key.startswith("input") or affects_weight(key):
                self._changed.add(key)

    @resident
    def poll(self, now: int) -> None:
        if self._changed:
            self._configure(False)
            now = self.parts.board.ticks_us()  # pulses went on coming meanwhile
        self._watch(now)
        if elapsed_us(now, self._due) >= 0:
            self._tick(now)
        elif self._pulser.busy and self._pulser.poll(now):
            self._write_outputs()

    @resident
    def keep_up(self, now: int) -> None:
        """It gathers samples and pulses. While a load-out feeds, it also totals and cuts off."""
        if self._configuring:
            return
        self._watch(now)
        batch = self.batch
        if batch and batch.signals() and elapsed_us(now, self._due) >= 0:
            if self.terminals.halting():
                batch.pause()
            ms = self._measure(now)
            self._integrate()
            self._run_batch(batch, ms)
            self._unattended_ms += ms
            self._pulser.poll(now)
            self._write_outputs()
        elif self._pulser.busy and self._pulser.poll(now):
            self._write_outputs()

    def near_cut_off(self) -> bool:
        return bool(self.batch and self.batch.near_cut_off())

    def recover(self) -> None:
        self.meter.valid = False
        self._lapsed = True

    def close(self) -> None:
        self._take_analog(False)
        self.ledger.testing = 0
        if self.ledger.changed or self.ledger.urgent or self.calibration.phase:
            self._save()

    def begin_test(self, method: str) -> None:
        """The caller sees to the calibration lock, as for `confirm`."""
        self._require_ready()
        if self.batch and self.batch.phase:
            raise Refused(refusal.WRONG_MODE, "a batch is running")
        self.calibration.begin(method, self.terminals.wired_outputs)
        self.after_test = None
        self.ledger.testing = 1
        self.ledger.urgent = True

    def confirm(self) -> None:
        self.calibration.confirm()
        if self.calibration.method == ZERO:
            self.meter.tracked = 0
        else:
            self.ledger.hours = 0
        self.ledger.urgent = True

    def batching(self) -> "Batch":
        if not self.batch:
            raise Refused(refusal.WRONG_MODE, "belt_batch.enabled is not set")
        return self.batch

    def start_batch(self) -> None:
        self._require_ready()
        batch = self.batching()
        if self.calibration.phase:
            raise Refused(refusal.WRONG_MODE, "a test is running")
        if self.alarms.pending & self.alarms.shutdowns:
            raise Refused(refusal.WRONG_MODE, "a shutdown alarm is pending")
        batch.start()

    def print_report(self, name: str) -> None:
        from steelyard.applications.belt.reports import print_report

        print_report(self, name)

    @seldom
    def print_unasked(self, report: str, new_alarms: int = 0) -> None:
        from steelyard.applications.belt.reports import print_unasked

        print_unasked(self, report, new_alarms)

    def expect_commands(self) -> None:
        """From an input, or from a master that stands in for one."""
        from steelyard.applications.belt.commands import obey

        self._obey = obey

    def _require_ready(self) -> None:
        if self._changed:
            self._configure(False)
        self.parts.scale.require_weight()
        if self.speed.faulty:
            raise Refused(refusal.WRONG_MODE, "the speed sensor is not working")

    @seldom
    def _configure(self, everything: bool) -> None:
        self._configuring = True
        self._take_up(everything)
        self._configuring = False

    def _take_up(self, everything: bool) -> None:
        settings = self.settings
        changed = self._changed  # kept until the end, so that a failure is tried again

        def touches(*prefixes: str) -> bool:
            return everything or any(key.startswith(p) for key in changed for p in prefixes)

        if touches("belt_input", "belt_output", "belt_contact", "input"):
            self.terminals.configure(settings)
            if self.terminals.wired_inputs & terminals.COMMANDS:
                self.expect_commands()
        recalibrated = everything or any(group(key) == CALIBRATION for key in changed)
        if recalibrated or touches("belt.", "belt_clip"):
            everything = True  # the rest is in the meter's steps
            self._pairs = settings["belt.calibrations"]
            self._preferred: int = settings["belt.calibration"]
            self.selected = self._wanted_calibration()
            self.speed.configure(settings)
            self.meter.configure(settings, self.selected, recalibrated)
            self.divisors = MASSES[settings["belt.total_unit"]]
            """From nanograms to the unit of totals."""
            self.ledger.interval_ms = settings["belt.save_s"] * 1000 - TICK_MS
        if touches("belt_tracking"):
            self.calibration.configure(recalibrated)
        if touches("belt_alarm", "belt_rate", "belt_load", "belt_speed"):
            self.alarms.configure(settings, self.meter)
        if touches("belt_pulse"):
            self._pulser.configure(settings)
        if touches("belt_analog"):
            self._take_analog(settings["belt_analog.source"] != "none")
        if touches("belt_batch"):
            self._configure_batch("belt_batch.in_flight" in changed)
        if touches("belt_span"):
            self._due_hours = settings["belt_span.interval_days"] * 24
        if touches("belt_report", "belt_print"):
            timed = settings["belt_report.interval"] or settings.changed("belt_print")
            wanted = timed or settings["belt_report.alarms"]
            from steelyard.applications.belt.reports import Timetable

            self._timetable = Timetable(self) if wanted else None
        changed.clear()

    def _take_analog(self, taken: bool) -> None:
        if taken:
            from steelyard.applications.belt.analog import Source

            self._analog = self._analog or Source(self.meter)
            self._analog.configure(self.settings)
        else:
            self._analog = None
        self.control.analog.feed_from(self._analog, self.settings)

    def _configure_batch(self, unlearn: bool) -> None:
        if unlearn:
            self.ledger.learnt = 0
            self.ledger.changed = True
        self.next_batch = Wide(self.settings["belt_batch.weight"])
        if self.settings["belt_batch.enabled"]:
            from steelyard.applications.belt.batch import Batch

            self.batch = self.batch or Batch(self.ledger, self.meter)
            self.batch.configure(self.settings)
        else:
            self.batch = None
            self.ledger.urgent |= bool(self.ledger.batch_open)
            self.ledger.batch_open = 0

    def _wanted_calibration(self) -> int:
        active = self.terminals.active
        if self._pairs == 1 or active & terminals.CALIBRATION1:
            return 1
        return 2 if active & terminals.CALIBRATION2 else self._preferred

    def _watch(self, now: int) -> None:
        self.meter.watch()
        self.speed.watch(now)
        if self.control.inputs.active != self.terminals.contacts:
            self.terminals.read()
        if not self.control.outputs.permitted:
            self._lapsed = True

    def _measure(self, now: int) -> int:
        """Returns the milliseconds since the last time."""
        ms = elapsed_us(now, self._ticked_at) // 1000
        self._ticked_at = later(self._ticked_at, ms * 1000)
        late = elapsed_us(now, self._due) > _TICK_US // 2
        self._due = later(now if late else self._due, _TICK_US)
        meter = self.meter
        speed = self.speed
        if self.terminals.take_risen(terminals.CLIP):
            meter.clip()
        speed.tick(now, ms, self.terminals.running())
        was_whole = meter.whole
        meter.tick()
        if was_whole and meter.valid and not meter.whole:  # a fault came and went
            self.alarms.signal(alarms.LOAD_CELL)
        self._sound = meter.whole and not self._lapsed
        self._lapsed = False
        if self._analog:
            self._analog.tick(speed.pulses, ms)
        return ms

    def _tick(self, now: int) -> None:
        with hold:  # a read must not find a total half added to
            ms = self._measure(now)
            if not self.calibration.phase:
                self._integrate()
        if self.calibration.phase:
            self._test(ms, self._sound)
        risen = self.terminals.take_risen(~terminals.CLIP)
        if self._obey and risen | self.terminals.repeating():
            self._obey(self, risen)
        whole_ms = ms + self._unattended_ms
        self._unattended_ms = 0
        self._watch_alarms(whole_ms)
        batch = self.batch
        ended = batch and batch.phase and self._run_batch(batch, ms)
        self._pulser.poll(now)
        self._write_outputs()
        if batch and ended:
            self.alarms.signal(batch.missed * alarms.BATCH_DEVIATION)
            if self.control.printers:
                self.print_unasked("batch")
        if self.clock.advance(whole_ms):
            self._each_minute()
        if self.selected != self._wanted_calibration():
            self._changed.add("belt.calibration")
        if self.ledger.due(whole_ms, self.parts.ports, self.settings.near_cut_off):
            self._save()

    def _integrate(self) -> None:
        meter = self.meter
        ledger = self.ledger
        pulses = meter.travel
        if pulses and meter.counted_load:
            ledger.add(meter.mass)
        if not self.calibration.track(pulses, not ledger.batch_open):
            self.alarms.signal(alarms.ZERO_LIMIT)
        if meter.tracked != ledger.tracked or meter.zero != ledger.zero:
            ledger.changed |= meter.tracked != ledger.tracked
            ledger.zero = meter.zero
            ledger.tracked = meter.tracked

    def _test(self, ms: int, sound: bool) -> None:
        calibration = self.calibration
        calibration.tick(self.meter.travel, ms, sound)
        if calibration.phase:
            return
        self.ledger.testing = 0
        self.ledger.urgent = True
        if self.after_test and calibration.result:
            self.after_test(self)

    def _run_batch(self, batch: "Batch", ms: int) -> bool:
        """True when it is over."""
        if not self._sound or self.alarms.pending & self.alarms.shutdowns:
            batch.pause()
        return batch.tick(ms)

    def _watch_alarms(self, ms: int) -> None:
        problem = self.settings.problem
        reading = self.reading
        ledger = self.ledger
        behind = self._pulser.behind()
        if behind and not self.terminals.wired_outputs & terminals.TOTALIZER:
            self._pulser.owed.clear()
            behind = False
        causes = (
            (not reading.valid and reading.state not in (state.STARTING, state.ZEROING))
            * alarms.LOAD_CELL
            | self.speed.faulty * alarms.SPEED_SENSOR
            | bool(self.terminals.active & terminals.EXTERNAL) * alarms.EXTERNAL
            | behind * alarms.PULSE_OVERFLOW
            | (0 < self._due_hours <= ledger.hours) * alarms.CALIBRATION_DUE
            | (not self.clock.is_set) * alarms.CLOCK
            | (problem == UNSAVED or bool(ledger.failure)) * alarms.STORAGE
            | (0 < problem < UNSAVED) * alarms.SETTINGS_LOST
        )
        weighing = self.meter.valid and not self.calibration.phase
        self.alarms.watch_limits(self.meter, ms, weighing, self.terminals.running() is False)
        new = self.alarms.update(causes) & ~alarms.PRINTER
        if new and self._timetable and self._timetable.alarms:
            self.print_unasked("", new)

    def signals(self) -> int:
        """The output functions that are on."""
        raised = self.alarms
        shut_down = bool(raised.pending & raised.shutdowns)
        signals = (
            raised.beyond
            | bool(raised.beyond & alarms.RATE_LIMITS) * terminals.RATE_DEVIATION
            | bool(raised.beyond) * terminals.DEVIATION
            | bool(raised.pending & raised.warnings) * terminals.ALARM
            | shut_down * terminals.SHUTDOWN
            | self._pulser.on * terminals.TOTALIZER
            | (bool(self.control.printers) and not self.control.printing) * terminals.PRINT_READY
        )
        if self.meter.valid and not self._lapsed and self.control.outputs.permitted:
            signals |= self.calibration.signals | (self.batch.signals() if self.batch else 0)
            signals |= (not (shut_down or self.calibration.phase)) * terminals.READY
        return signals

    def _write_outputs(self) -> None:
        if self.terminals.wired_outputs:
            with hold:
                self.terminals.write(self.signals())

    @seldom
    def _each_minute(self) -> None:
        self._minutes += 1
        if not self._minutes % 60:
            self.ledger.hours += 1
            self.ledger.changed |= bool(self._due_hours)
        if self._timetable and self._timetable.due(self.clock, self._minutes):
            self.print_unasked("totals")

    @seldom
    def _save(self) -> None:
        """A failure is an alarm, and is logged once."""
        before = self.ledger.failure
        try:
            self.ledger.save()
        except Refused:
            if not before:
                self.parts.board.log(self.ledger.failure)
