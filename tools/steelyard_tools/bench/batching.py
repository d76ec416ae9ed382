"""How close batches come to their set: the whole transmitter on the simulator's hopper and cell.

The clock is simulated. Each error is that of the mass in the hopper, not of the weight shown.
"""

import random
import statistics
from collections.abc import Mapping
from typing import Any

from steelyard.applications.batching import ENDING
from steelyard.instrument.applications import running
from steelyard.settings.settings import Settings
from steelyard.ticks import MASK
from steelyard.transmitter import Transmitter
from steelyard_tools.sim import factory
from steelyard_tools.sim.world import World

LEARNING_CYCLES = 5
BATCHES = 200
COLUMNS = ("Plant", "Cut-off", "Within 2 d", "Mean error, d", "Deviation, d", "Worst, d")

_SET_D = 1000
_FIXED: dict[str, object] = {"batch.learning": 0}
_IDEAL = _FIXED | {"batch_product1.in_flight": 9}
# The plant, the cut-off, the settings, and what differs from the simulator's own hopper.
CASES: list[tuple[str, str, dict[str, object], dict[str, float]]] = [
    ("As given", "Learned", {}, {}),
    ("As given", "Fixed, at the set", _FIXED, {}),
    ("As given", "Fixed, 9 d early", _IDEAL, {}),
    ("Fine feed 30 d/s", "Learned", {}, {"fine_kg_s": 0.03}),
    ("Fine feed 30 d/s", "Fixed, 9 d early", _IDEAL, {"fine_kg_s": 0.03}),
    ("Noise that lasts 5 s", "Learned", {}, {"noise_lasts_s": 5}),
]


class _Board:
    """It is its own flash, too."""

    more_chips = ()
    network = dac = pulses = None
    unique_id = b"\0"

    def __init__(self, world: World) -> None:
        self.chip = world.chips[0]
        self.pins = world.terminals
        self.lines: dict[str, Any] = {}
        self.store = self
        self.time_us = 0
        self._files: dict[str, bytes] = {}

    def read(self, name: str) -> bytes | None:
        return self._files.get(name)

    def write(self, name: str, data: bytes) -> None:
        self._files[name] = data

    def ticks_us(self) -> int:
        return self.time_us & MASK

    def calibration_switch(self) -> bool:
        return False

    def log(self, message: str, error: Exception | None = None) -> None:
        raise RuntimeError(message) from error


def errors_d(
    changes: Mapping[str, object], plant: Mapping[str, float], batches: int, seed: int = 1
) -> list[float]:
    """Of each batch after the learning cycles. None is topped up."""
    random.seed(seed)
    world = World()
    vars(world.plant("hopper")).update(plant)
    board: Any = _Board(world)
    settings = Settings(board)
    settings.update(factory.SETTINGS)
    settings.update({"application.kind": "batching", "batch_formula1.steps": f"1:{_SET_D}/600"})
    settings.update(dict(changes), urgent=True)
    settings.save()
    transmitter = Transmitter(board)
    app = running(transmitter.instrument, "batching")

    def turn() -> None:
        board.time_us += board.chip.period_us
        transmitter.step()
        if app.alarm:
            raise RuntimeError(f"alarm {app.alarm}")

    while not transmitter.scale.reading.stable:
        turn()
    errors = []
    for _ in range(LEARNING_CYCLES + batches):
        before_kg = world.deck.load_kg
        app.start()
        while app.run.phase != ENDING:
            turn()
        errors.append((world.deck.load_kg - before_kg) * 1000 - _SET_D)
        while app.run:
            turn()
    return errors[LEARNING_CYCLES:]


def within_percent(errors: list[float]) -> float:
    return 100 * sum(abs(error) <= 2 for error in errors) / len(errors)


def rows() -> list[list[str]]:
    table = []
    for plant_name, cut_off, changes, plant in CASES:
        errors = errors_d(changes, plant, BATCHES)
        figures = (statistics.mean(errors), statistics.stdev(errors), max(errors, key=abs))
        within = f"{within_percent(errors):.1f} %"
        table.append([plant_name, cut_off, within, *(f"{figure:.2f}" for figure in figures)])
    return table
