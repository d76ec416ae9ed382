"""Takes a board through its steps, in a seeded order."""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase

from steelyard_tools.deploy.wiring import Wiring
from steelyard_tools.emulator.bench import Violation
from steelyard_tools.tour import configuration
from steelyard_tools.tour.clock import Silence, Surprise
from steelyard_tools.tour.load import LIGHT_KG
from steelyard_tools.tour.report import Report
from steelyard_tools.tour.steps import (
    api,
    applications,
    fieldbuses,
    mqtt,
    panel,
    protocols,
    registers,
    terminals,
    web,
)
from steelyard_tools.tour.target import Maker
from steelyard_tools.tour.visit import Step, Visit

_SOURCES = (api, web, mqtt, registers, protocols, terminals, panel, applications, fieldbuses)
_MOST_SILENT_STEPS = 3  # in a row, after which the board is taken for dead
_SUSPECT_MS = 60  # after such a delay, the board is asked whether it has lost samples
_END = "end"


class NoSuchStep(ValueError):
    pass


def tour(
    make: Maker,
    wiring: Wiring,
    settings: Mapping[str, str],
    seed: int = 1,
    rounds: int = 1,
    heap_bytes: int | None = None,
    only: Sequence[str] = (),
    on_step: Callable[[str, Visit], None] = lambda name, visit: None,
) -> Report:
    """`only` has patterns for the names of steps, such as `web/*`. `on_step` follows each."""
    texts = configuration.settings_for(wiring, settings)
    parsed = configuration.parsed(texts)
    target = make(wiring, texts, heap_bytes)
    visit = Visit(target, parsed, seed)
    steps = _chosen([step for source in _SOURCES for step in source.steps(visit)], only)
    visit.load.put(LIGHT_KG)
    try:
        target.start()
    except (RuntimeError, TimeoutError) as error:
        kind = visit.report.memory_errors if "MemoryError" in str(error) else visit.report.errors
        visit.note(kind, " ".join(str(error).split())[-300:])
        return visit.report
    visit.report.free_at_start = visit.look_at_heap().free
    guide = _Guide(visit)
    try:
        for step in guide.route(steps, seed, rounds):
            guide.take(step)
            on_step(step.name, visit)
    except Violation as violation:
        visit.note(visit.report.errors, f"the emulator stopped {violation}")
    return visit.report


def _chosen(steps: list[Step], patterns: Sequence[str]) -> list[Step]:
    def matches(step: Step, pattern: str) -> bool:
        return fnmatchcase(step.name, pattern) or step.name.startswith(pattern + "/")

    for pattern in patterns:
        if not any(matches(step, pattern) for step in steps):
            names = ", ".join(step.name for step in steps)
            raise NoSuchStep(f"No step is called {pattern}. This configuration has {names}.")
    return [step for step in steps if not patterns or any(matches(step, each) for each in patterns)]


class _Guide:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._silent = 0
        self._missed: int | None = None
        self._counted = 0

    def route(self, steps: list[Step], seed: int, rounds: int) -> Iterator[Step]:
        """The order depends on the seed alone, and not on how the board behaves."""
        order = random.Random(seed)
        yield Step("start", self._visit.start_watching)
        for _ in range(rounds):
            for step in order.sample(steps, len(steps)):
                if self._silent == _MOST_SILENT_STEPS:
                    self._visit.note(self._visit.report.unanswered, "the tour was given up")
                    return
                yield step
        yield Step(_END, self._end)

    def take(self, step: Step) -> None:
        visit = self._visit
        visit.step, visit.doing = step.name, ""
        began_ms = visit.now_ms
        try:
            step.run()
            self._silent = 0
        except Surprise as surprise:
            self._silent = self._silent + 1 if isinstance(surprise, Silence) else 0
            with suppress(Surprise):
                visit.restore()
                visit.start_watching()
        visit.doing = ""
        with suppress(Surprise):
            self._count_lost()
            self._look_at_heap()
        visit.report.step_ms[step.name] += round(visit.now_ms - began_ms)

    def _look_at_heap(self) -> None:
        visit = self._visit
        if visit.target.heap_probe_disturbs:
            visit.stop_watching()
        visit.report.free_at_end = visit.look_at_heap().free
        if visit.target.heap_probe_disturbs:
            visit.start_watching()

    def _count_lost(self) -> None:
        """The converter knows what was not read, and only the board what its queue has dropped."""
        visit, report = self._visit, self._visit.report
        missed, self._missed = self._missed, visit.target.samples_missed
        lost = 0 if missed is None else self._missed - missed
        delays = (report.outputs, report.outputs_in_erase)
        if visit.step == _END or any(each.worst_in(visit.step) > _SUSPECT_MS for each in delays):
            counted, self._counted = self._counted, visit.console.do("info")["lost"]
            lost = max(lost, self._counted - counted)
        if lost > 0:
            visit.note(report.lost_samples, "lost", lost)

    def _end(self) -> None:
        visit = self._visit
        visit.stop_watching()  # which waits for what is still unanswered
        unlogged = visit.console.do("info")["errors"] - visit.console.errors_logged
        if unlogged > 0:
            visit.note(visit.report.errors, "counted, but not logged", unlogged)
