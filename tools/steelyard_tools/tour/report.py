"""What a tour found, and whether that is good enough."""

from collections import Counter
from dataclasses import dataclass, field

OUTPUT_LIMIT_MS = 20
READ_LIMIT_MS = 50
STACK_MARGIN_BYTES = 256
"""Less may be an overflow, since a frame need not write all of its words."""
_KEPT = 12  # of each kind of incident
_STEPS_SHOWN = 5


@dataclass
class Delays:
    count: int = 0
    worst_by_step: dict[str, tuple[float, str]] = field(default_factory=dict)

    @property
    def worst_ms(self) -> float:
        return max((ms for ms, _ in self.worst_by_step.values()), default=0.0)

    def worst_in(self, step: str) -> float:
        return self.worst_by_step.get(step, (0.0, ""))[0]

    def note(self, ms: float, step: str, detail: str) -> None:
        self.count += 1
        self.worst_by_step[step] = max(self.worst_by_step.get(step, (0.0, "")), (ms, detail))

    def lines(self, title: str, limit_ms: float | None = None) -> list[str]:
        """The worst, and the next few that are over the limit."""
        ranked = sorted(self.worst_by_step.items(), key=lambda item: item[1], reverse=True)
        over = [item for item in ranked if limit_ms and item[1][0] > limit_ms]
        head = f"{title}: worst {self.worst_ms:.1f} ms of {self.count}"
        head += f"; {len(over)} steps over {limit_ms} ms" if over else ""
        shown = over[:_STEPS_SHOWN] or ranked[:1]
        return [head] + [f"    {ms:.1f} ms in {step}: {detail}" for step, (ms, detail) in shown]


@dataclass
class Incidents:
    count: int = 0
    first: Counter[str] = field(default_factory=Counter)

    def note(self, text: str, count: int = 1) -> None:
        self.count += count
        if text in self.first or len(self.first) < _KEPT:
            self.first[text] += count

    def lines(self, title: str) -> list[str]:
        each = [f"    {count} x {text}" for text, count in self.first.items()]
        return [f"{title}: {self.count}", *each]


@dataclass(frozen=True, order=True)
class Low:
    size: int
    where: str


@dataclass
class Report:
    step_ms: Counter[str] = field(default_factory=Counter)
    visited: set[str] = field(default_factory=set)
    memory_errors: Incidents = field(default_factory=Incidents)
    errors: Incidents = field(default_factory=Incidents)
    resets: Incidents = field(default_factory=Incidents)
    unanswered: Incidents = field(default_factory=Incidents)
    """Apart from Modbus requests that met a flash erase."""
    wrong: Incidents = field(default_factory=Incidents)
    """Answers that are not what the manual says."""
    stale_replies: Incidents = field(default_factory=Incidents)
    lost_samples: Incidents = field(default_factory=Incidents)
    erases_at_cut_off: Incidents = field(default_factory=Incidents)
    declined: Incidents = field(default_factory=Incidents)
    """Changes to another configuration that the board would not take. They are no fault."""
    outputs: Delays = field(default_factory=Delays)
    outputs_in_erase: Delays = field(default_factory=Delays)
    reads: Delays = field(default_factory=Delays)
    reads_in_erase: Delays = field(default_factory=Delays)
    free: Low | None = None
    largest: Low | None = None
    stack: Low | None = None
    free_at_start: int = 0
    free_at_end: int = 0

    def faults(self, margin_bytes: int = 0, timed: bool = True) -> list[str]:
        """Empty if it passes. `margin_bytes` is the least that the largest free block may be."""
        found = [
            line
            for title, each in self._incidents(timed)
            if each.count
            for line in each.lines(title)
        ]
        if self.largest and self.largest.size < margin_bytes:
            found.append(f"The largest free block was {self.largest.size} in {self.largest.where}")
        if self.stack and self.stack.size < STACK_MARGIN_BYTES:
            found.append(f"The stack had {self.stack.size} bytes left in {self.stack.where}")
        if timed and self.outputs.worst_ms > OUTPUT_LIMIT_MS:
            found += self.outputs.lines("Sample to output", OUTPUT_LIMIT_MS)
        if timed and self.reads.worst_ms > READ_LIMIT_MS:
            found += self.reads.lines("Modbus read to reply", READ_LIMIT_MS)
        return found

    def text(self) -> str:
        lines = [f"{len(self.step_ms)} steps, {self.step_ms.total() / 1000:.1f} emulated s"]
        for title, each in self._incidents(True):
            lines += each.lines(title)
        lines += self.declined.lines("Changes declined")
        lines += self.outputs.lines("Sample to output", OUTPUT_LIMIT_MS)
        lines += self.outputs_in_erase.lines("Sample to output, with an erase")
        lines += self.reads.lines("Modbus read to reply", READ_LIMIT_MS)
        lines += self.reads_in_erase.lines("Modbus read to reply, with an erase")
        lines.append(f"Free heap: {self.free_at_start} at the start, {self.free_at_end} at the end")
        for title, low in (
            ("Least free heap", self.free),
            ("Least largest block", self.largest),
            ("Least stack left", self.stack),
        ):
            if low:
                lines.append(f"{title}: {low.size} in {low.where}")
        return "\n".join(lines)

    def _incidents(self, timed: bool) -> list[tuple[str, Incidents]]:
        always = [
            ("MemoryErrors", self.memory_errors),
            ("Other errors", self.errors),
            ("Resets", self.resets),
            ("Unanswered requests", self.unanswered),
            ("Wrong answers", self.wrong),
            ("Lost samples", self.lost_samples),
        ]
        timing = [
            ("Replies after the master had moved on", self.stale_replies),
            ("Erases near a feed's cut-off", self.erases_at_cut_off),
        ]
        return always + timing if timed else always
