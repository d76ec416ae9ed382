"""A load that keeps crossing a comparator's limit, and the time that outputs take to follow.

The scale is set not to smooth, and its glitch gate holds each sample until the next has come. So
the sample that decides is the second beyond the limit. Times run from the end of its conversion.
"""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from steelyard_tools.tour.clock import Clock
from steelyard_tools.tour.configuration import COUNTS_PER_KG, LIMIT_KG, timed_output
from steelyard_tools.tour.target import Edge, Sample

LIGHT_KG, HEAVY_KG = 0.2, 1.0
_MOST_EXTRA_SAMPLES = 2  # on one side, so that crossings fall into step with nothing
_LAST_DROP_KG = 0.02
_ALIKE_KG = 0.1


class Load:
    def __init__(self, clock: Clock) -> None:
        self.closed: set[int] = set()
        """The outputs that are."""
        self.passed_kg = 0.0
        """What has come through the gate."""
        self._clock = clock
        self._output = timed_output(clock.target.wiring)
        self._latest = deque([0, 0], maxlen=3)
        self._kg = LIGHT_KG
        self._swinging = True
        self._timing = False
        self._stay = 0
        self._above = False
        self._crossed_ms = 0.0
        self._waiting_since: float | None = None
        self._cut_off: tuple[int, float] | None = None
        self._cut_decided_ms: float | None = None
        clock.background.append(self._look)

    def start_timing(self) -> None:
        """From the output's next edge, which shows that it follows the load."""
        self._timing = False
        was = self._output in self.closed
        self._clock.expect(lambda: (self._output in self.closed) != was, "the comparator's output")
        self._clock.expect(lambda: (self._output in self.closed) == self._above, "its next edge")
        self._waiting_since = None
        self._timing = True

    def stop_timing(self) -> None:
        """An output that is due is waited for."""
        if self._timing and not self._clock.until(lambda: self._waiting_since is None, 1000):
            self._clock.note(self._clock.report.wrong, "the output has stopped following the load")
        self._timing = False

    @contextmanager
    def resting(self, kg: float) -> Iterator[None]:
        was_swinging, was_kg = self._swinging, self._kg
        self._swinging = False
        self._avoid_a_lone_sample()
        self.put(kg)
        try:
            yield
        finally:
            self._avoid_a_lone_sample()
            self._swinging = was_swinging
            self.put(LIGHT_KG if was_swinging else was_kg)

    @contextmanager
    def swinging(self) -> Iterator[None]:
        """Inside `resting`. It ends at rest with the light load."""
        self._swinging = True
        try:
            yield
        finally:
            self._swinging = False
            self.put(LIGHT_KG)

    def _avoid_a_lone_sample(self) -> None:
        """The gate drops one, but takes several for vibration."""
        latest = self._latest
        self._clock.until(lambda: abs(latest[-1] - latest[-2]) < _ALIKE_KG * COUNTS_PER_KG, 100)

    def put(self, kg: float) -> None:
        self._kg = kg
        self._clock.target.set_counts(round(kg * COUNTS_PER_KG))

    def fill(self, output: int, limit_kg: float, duration_ms: float) -> float:
        """Rise to the limit and past it, and time the output that must open there.

        Returns when the sample that decides it was ready.
        """
        clock = self._clock
        began_ms, began_kg = clock.now_ms, self._kg
        while (share := (clock.now_ms - began_ms) / duration_ms) < 1:
            self.put(began_kg + share * (limit_kg - _LAST_DROP_KG - began_kg))
            clock.pause(1)
        clock.require(output in self.closed, f"output {output} opened too soon")
        self._cut_off, self._cut_decided_ms = (output, limit_kg), None
        self.put(limit_kg + _LAST_DROP_KG)
        try:
            clock.expect(lambda: output not in self.closed, f"output {output}'s cut-off")
        finally:
            self._cut_off = None
        return self._cut_decided_ms or clock.now_ms

    def _look(self) -> None:
        samples, edges = self._clock.target.take_samples(), self._clock.target.take_edges()
        while samples or edges:
            if samples and (not edges or samples[0].ready_ms <= edges[0].at_ms):
                self._sample(samples.pop(0))
            else:
                self._edge(edges.pop(0))

    def _sample(self, sample: Sample) -> None:
        self._latest.append(sample.counts)
        self.passed_kg = sorted(self._latest)[1] / COUNTS_PER_KG  # a lone sample never passes
        if self._cut_off and self._cut_decided_ms is None and self.passed_kg >= self._cut_off[1]:
            self._cut_decided_ms = sample.ready_ms
        if (self.passed_kg >= LIMIT_KG) != self._above:
            self._above = not self._above
            self._crossed_ms = sample.ready_ms
            self._stay = self._clock.random.randint(0, _MOST_EXTRA_SAMPLES)
            if self._waiting_since is None and self._above != (self._output in self.closed):
                self._waiting_since = sample.ready_ms
        if self._swinging and self._above == (self._kg > LIMIT_KG):
            self._stay -= 1
            if self._stay < 0:
                self.put(LIGHT_KG if self._above else HEAVY_KG)

    def _edge(self, edge: Edge) -> None:
        (self.closed.add if edge.closed else self.closed.discard)(edge.output)
        if self._cut_off and self._cut_off[0] == edge.output and self._cut_decided_ms is not None:
            self._note(self._cut_decided_ms, edge)
        if edge.output == self._output:
            if self._timing and self._waiting_since is not None:
                self._note(self._waiting_since, edge)
            self._waiting_since = None if edge.closed == self._above else self._crossed_ms

    def _note(self, decided_ms: float, edge: Edge) -> None:
        report = self._clock.report
        what = f"output {edge.output}"
        self._clock.note_delay(
            report.outputs, report.outputs_in_erase, decided_ms, edge.at_ms, what
        )
