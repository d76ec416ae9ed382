"""One run of a formula, phase by phase. Only a change of phase allocates.

Weights here are in thirty-seconds of a division from the calibrated zero, so that neither a tare
nor a zero can move a cut-off. Each cycle leaves a record, in the display's digits:

    formula, cycle, unit, decimals; tare and gross, before and after; alarms `before` and `after`
    the steps; and `steps`, each [number, product, set, batched, alarms]

A weight that was never taken is None.
"""

from steelyard.applications import batching
from steelyard.applications.batching import (
    COARSE,
    CONFIRMING,
    ENDING,
    FINE,
    IDLE,
    REFILLING,
    SETTLING,
    STARTING,
    WAITING,
)
from steelyard.applications.batching.ledger import STOCK
from steelyard.hold import hold
from steelyard.portable import const, resident, seldom
from steelyard.settings.units import digit_mass
from steelyard.weighing.curve import FINE as PER_D
from steelyard.weighing.curve import divisions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.batching.in_flight import InFlight
    from steelyard.applications.batching.ledger import Ledger
    from steelyard.applications.batching.plan import Plan
    from steelyard.instrument.interfaces import Parts
    from steelyard.settings.kinds import Value

_MOST_ALARMS = const(4)  # in each part of a record
_NEAR_S = const(3)
_LONGEST_MS = const(100_000_000)


def note(alarms: "list[int]", alarm: int) -> None:
    """In a full list, the last place goes to the latest."""
    if alarms[-1:] != [alarm]:
        del alarms[_MOST_ALARMS - 1 :]
        alarms.append(alarm)


class Run:
    _ms: int
    _still_ms: int
    _mark: "int | None"  # how far the flow had got when `_still_ms` began
    _top_ups: int
    broken = False

    def __init__(
        self, parts: "Parts", plan: "Plan", ledger: "Ledger", in_flight: "InFlight"
    ) -> None:
        self.plan = plan
        self.curve = parts.scale.curve
        self.alarm = self.cycle = 0
        self.paused = False
        self.weighing = True
        """If not, `batched` is what it was when there last was a weight."""
        self.step = [0, 0, 0, 0]
        """Number, product, set and preset."""
        self.finished: dict[str, Value] | None = None
        """The record of the last cycle that has ended."""
        self._scale = parts.scale
        self._reading = parts.reading
        self._settings = parts.settings
        self._ledger = ledger
        self._in_flight = in_flight
        self._alarms: list[int] = []
        self._batched = self._choice = 0
        self._tared = self._recording = self._confirmed = False
        self._enter(WAITING if plan.formula else REFILLING if plan.unloads else ENDING)

    @property
    def batched(self) -> int:
        """By this step, in the display's digits."""
        return divisions(self._batched) * self.plan.division

    @resident
    def outputs(self) -> int:
        phase = self.phase
        wiring = self.plan.wiring
        if self.alarm or self.paused:
            return 0
        if phase == COARSE:
            return self.plan.coarse | self._choice
        if phase == FINE:
            return wiring.fine | self._choice
        if phase == ENDING:
            return wiring.discharge | wiring.end
        return wiring.refill if phase == REFILLING else 0

    def near_cut_off(self) -> bool:
        """Judged by how fast this phase has gone so far."""
        if self.alarm or self.paused or not REFILLING <= self.phase <= FINE:
            return False
        if self.phase == REFILLING or self._ms < _NEAR_S * 1000:
            return True
        left = (self._preset if self.phase == COARSE else self._cut_off) - self._batched
        return left // _NEAR_S <= (self._batched - self._entered_at) // (self._ms // 1000)

    @resident
    def advance(self, ms: int, permitted: bool) -> None:
        phase = self.phase
        reading = self._reading
        self.weighing = reading.valid and not (reading.overload or reading.underload)
        if self.weighing and COARSE <= phase <= SETTLING:
            moved = self._weight() - self._origin
            self._batched = -moved if self.plan.unloads else moved
        if self.alarm or self.paused:
            self._undisturbed = False
            self._still_ms = 0
            return
        self._ms = min(self._ms + ms, _LONGEST_MS)
        self._still_ms = min(self._still_ms + ms, _LONGEST_MS)
        if phase == WAITING:
            if not (self.plan.handshake and self._ledger.unread):
                self._next_cycle()
        elif not permitted or reading.underload or (reading.overload and phase != ENDING):
            self.hold(batching.NO_WEIGHT)
        elif COARSE <= phase <= FINE:
            self._feed()
        elif phase == ENDING:
            self._end()
        elif phase == REFILLING:
            if reading.gross >= self.plan.refill_to:
                self.end_refill()
            else:
                self._watch_flow(self._weight(), batching.NO_REFILL)
        elif phase == STARTING and self._settled():
            self._check_and_start()
        elif phase == SETTLING and self._settled():
            self._judge()
        elif phase == CONFIRMING and self._confirmed and self._settled():
            self._go_on()

    def hold(self, alarm: int) -> None:
        self.alarm = alarm
        self._confirmed = False
        note(self._alarms, alarm)
        self._ledger.unsaved = True

    def set_back(self) -> bool:
        """The container has gone, or in `unload` the hopper was filled: a feed would overshoot."""
        plan = self.plan
        noise = max(plan.empty, plan.no_flow_d * plan.division)
        return COARSE <= self.phase <= SETTLING and self.batched < -noise

    def resume(self) -> None:
        """Whatever raised an alarm is looked at again."""
        if self.alarm == batching.TOLERANCE:
            self._top_ups = max(1, self._settings["batch.top_ups"])
        self.alarm = self._still_ms = 0
        self.paused = False
        self._mark = None

    def accept(self) -> None:
        """Go on from an alarm of tare or tolerance as if there had been none."""
        self._accepted = True
        self.resume()

    def confirm(self) -> None:
        """Somebody may have added to the batch, so the weight must settle again."""
        self._still_ms = 0
        self._confirmed = True

    def end_refill(self) -> None:
        self._refilled = True
        with hold:
            self._enter(STARTING if self.plan.formula else IDLE, self.plan.settle_ms)

    def stop(self) -> None:
        """What has arrived so far is counted."""
        if self._recording:
            note(self._alarms, batching.STOPPED)
            if COARSE <= self.phase <= SETTLING:
                self._count(0)
            self._close_record()
        self._enter(IDLE)

    def _enter(self, phase: int, least_ms: int = 0) -> None:
        self.phase = phase
        self._least_ms = least_ms
        self._entered_at = self._batched
        self._ms = self._still_ms = 0
        self._mark = None

    def _weight(self) -> int:
        return self._scale.gross_fine() + self._scale.zeroing.offset

    def _fine(self, digits: int) -> int:
        return digits * PER_D // self.plan.division

    def _settled(self) -> bool:
        if self._ms < self._least_ms:
            self._still_ms = 0
            return False
        if not self._reading.stable and 0 < self.plan.no_flow_ms < self._still_ms:
            self.hold(batching.UNSTABLE)
        return self._reading.stable

    def _watch_flow(self, progress: int, alarm: int) -> None:
        if self._mark is None or progress - self._mark >= self.plan.no_flow_d * PER_D:
            self._mark = progress
            self._still_ms = 0
        elif 0 < self.plan.no_flow_ms < self._still_ms:
            self.hold(alarm)

    @seldom
    def _next_cycle(self) -> None:
        if self.cycle == self.plan.cycles:
            self._enter(IDLE)
            return
        self.cycle += 1
        self.step = [0, 0, 0, 0]
        self._steps = self.plan.steps(self.cycle)
        self._batched = 0
        self._accepted = self._refilled = self._ledger.unread = False
        self._recording = True
        self._alarms = []
        self._ledger.batch = {
            "formula": self.plan.formula,
            "cycle": self.cycle,
            "unit": self._scale.unit,
            "decimals": self._scale.decimals,
            "tare": self._reading.gross,
            "gross": None,
            "before": self._alarms,
            "after": [],
            "steps": [],
        }
        self._enter(STARTING)

    @seldom
    def _check_and_start(self) -> None:
        plan, settings, gross = self.plan, self._settings, self._reading.gross
        self._ledger.batch["tare"] = gross
        amount = sum(step[2] for step in self._steps)
        least, most = settings["batch.least_tare"], settings["batch.most_tare"]
        tare_fits = (not least or gross >= least) and gross <= (
            plan.empty if most is None else most
        )
        low = max(amount + plan.empty, settings["batch.refill_below"])
        alarm = self._check_products()
        if alarm:
            self.hold(alarm)
        elif not plan.unloads and not (tare_fits or self._accepted):
            self.hold(batching.TARE)
        elif not plan.unloads and gross + amount > plan.capacity:
            self.hold(batching.TOO_HEAVY)
        elif plan.refill_to and gross < min(plan.refill_to, low) and not self._refilled:
            self._ledger.unsaved = True
            self._enter(REFILLING)
        elif plan.unloads and gross < amount + plan.empty:
            self._refilled = False
            self.hold(batching.TOO_LITTLE)
        else:
            self._next_step()

    def _check_products(self) -> int:
        for _, product, amount, _ in self._steps:
            stock = self._ledger.product(product)[STOCK]
            needed = sum(step[2] for step in self._steps if step[1] == product)
            if stock is not None and stock < needed * self.plan.digit_mass:
                return batching.NO_STOCK
            if self._in_flight.of(product) >= amount * self.plan.digit_mass:
                return batching.IN_FLIGHT
        return 0

    def _next_step(self) -> None:
        plan, settings = self.plan, self._settings
        number, product, amount, preset = self.step = self._steps.pop(0)
        fine_weight = settings[f"batch_product{product}.fine_weight"]
        if not preset and fine_weight is not None:
            preset = amount - fine_weight
        in_flight = self._in_flight.of(product) * PER_D // (plan.digit_mass * plan.division)
        self._cut_off = self._fine(amount) - in_flight
        self._preset = min(self._fine(preset), self._cut_off)
        self._choice = plan.wiring.products[product - 1] if plan.wiring.products else 0
        self._top_ups = settings["batch.top_ups"]
        self._origin = self._weight()
        self._batched = 0
        self._undisturbed = True
        self._accepted = self._confirmed = False
        self._alarms = []
        self._ledger.batch["steps"].append([number, product, amount, None, self._alarms])
        self._ledger.unsaved = True
        if settings["batch.show_net"] and not settings["tare.keep"]:
            self._tared = True
            self._scale.set_tare(self._scale.gross_fine(), True)
        self._enter(COARSE if preset > 0 else FINE)

    def _feed(self) -> None:
        if self.phase == COARSE and self._batched >= self._preset:
            self._enter(FINE, self.plan.blind_ms if self._preset < self._cut_off else 0)
        if self.phase == FINE and self._batched >= self._cut_off:
            if self._ms >= self._least_ms:
                self._enter(SETTLING, self.plan.settle_ms)
        else:
            self._watch_flow(self._batched, batching.NO_FLOW)

    def _judge(self) -> None:
        plan, settings = self.plan, self._settings
        _, product, amount, _ = self.step
        if self._undisturbed:
            self._undisturbed = False
            arrived = max(0, min(self._batched - self._cut_off, self._fine(amount) // 2))
            self._in_flight.learn(product, arrived * plan.digit_mass * plan.division // PER_D)
        tolerance = settings[f"batch_product{product}.tolerance"]
        if self._accepted or not tolerance or abs(self.batched - amount) <= tolerance:
            self._count(0 if self._steps else 1)
            self._enter(CONFIRMING)
            if not settings["batch.confirm"]:
                self._go_on()
        elif self.batched < amount and self._top_ups:
            self._top_ups -= 1
            self._confirmed = False
            self._enter(FINE, settings["batch.top_up_ms"])
        else:
            self.hold(batching.TOLERANCE)

    def _go_on(self) -> None:
        if self._steps:
            self._next_step()
        else:
            self._close_record()
            self._enter(ENDING)

    @seldom
    def _count(self, cycles: int) -> None:
        ledger, product, mass = self._ledger, self.step[1], self.plan.digit_mass
        record = ledger.batch["steps"][-1]
        if record[3] is None:  # a stop can follow an error that came after the count
            ledger.count(self.plan.formula, product, max(0, self.batched) * mass, cycles)
            record[3] = self.batched
        if ledger.runs_low(self._settings, product):
            note(self._alarms, batching.LOW_STOCK)

    @seldom
    def _close_record(self) -> None:
        self.finished = batch = self._ledger.batch
        if self._reading.valid and digit_mass(self._settings) == self.plan.digit_mass:
            batch["gross"] = self._reading.gross
        self._alarms = batch["after"]
        self._ledger.unread = self._ledger.unsaved = True
        self._recording = False
        if self._tared:
            self._tared = False
            self._scale.clear_tare()

    def _end(self) -> None:
        plan = self.plan
        if not plan.unloads and self._reading.gross > plan.empty:
            self._ms = 0
            if plan.wiring.discharge:  # by hand, it takes as long as it takes
                self._watch_flow(-self._weight(), batching.NO_DISCHARGE)
        elif self._ms >= plan.end_ms:
            self._enter(WAITING if plan.formula else IDLE)
