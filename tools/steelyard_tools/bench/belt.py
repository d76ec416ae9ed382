"""The belt's total beside the simulated truth. The firmware's own loop runs on a fake clock."""

import math
import random
from collections.abc import Callable, Iterator
from typing import Any

from steelyard.applications.belt.calibration import ZERO
from steelyard.applications.belt.ledger import MASTER
from steelyard.instrument.applications import running
from steelyard.settings.settings import Settings
from steelyard.ticks import MASK
from steelyard.transmitter import Transmitter
from steelyard_tools.sim import factory
from steelyard_tools.sim.belt import Belt
from steelyard_tools.sim.world import World

COLUMNS = ("Belt", "Samples/s", "Truth, kg", "Total, kg", "Error", "Target", "Met")
TARGET_PERCENT = 0.1

_STEP_S = 0.1
_TEST_KG = 5

Course = Callable[[float], float]


def _waves(mean: float, swing: float, period_s: float) -> Course:
    return lambda t: mean + swing * math.sin(2 * math.pi * t / period_s)


def _lumps(t: float) -> float:
    """A new load every 0.7 s, and a third of the time none."""
    chance = random.Random(int(t / 0.7))
    return max(0, chance.uniform(-4, 8))


def _stop_and_go(t: float) -> float:
    return max(0, min(2, 3 * math.sin(2 * math.pi * t / 23) + 1))


# The load in kg/m and the speed in m/s, by time.
CASES: dict[str, tuple[Course, Course]] = {
    "Steady": (lambda t: 2.5, lambda t: 1.5),
    "Load and speed in waves": (_waves(4, 3, 7.3), _waves(1.2, 0.8, 31)),
    "Heaviest when slowest": (_waves(4, -3, 11), _waves(1.2, 0.8, 11)),
    "Lumps, with stops": (_lumps, _stop_and_go),
    "A twentieth of the test load": (_waves(0.25, 0.2, 5), _waves(1.5, 0.4, 17)),
}


class _Rig:
    """Also the board. Turns of the loop come unevenly, and a save halts it for 45 ms.

    The belt moves with the clock, and not with the converter, whose samples would otherwise be the
    truth that they are judged by.
    """

    more_chips = ()
    network = None

    def __init__(self, rate_hz: int) -> None:
        self.world = self.pulses = World()
        self.plant = Belt(self.world)
        self.chip = self.world.chips[0]
        self.pins = self.dac = self.world.terminals
        self.lines: dict[str, Any] = {}
        self.store = self
        self._files: dict[str, bytes] = {}
        self._time_us = 0
        values = {"application.kind": "belt", "converter.rate_hz": rate_hz}
        values |= {"belt.angle_deg": 12_000, "belt_span.weights": _TEST_KG * 10**12}
        Settings(self).update({**factory.SETTINGS, **values}, urgent=True)
        board: Any = self
        self._transmitter = Transmitter(board)
        self.belt = running(self._transmitter.instrument, "belt")

    def read(self, name: str) -> bytes | None:
        return self._files.get(name)

    def write(self, name: str, data: bytes) -> None:
        self._files[name] = data
        self._wait(45_000)

    def _wait(self, us: int) -> None:
        self._time_us += us
        self.plant.advance(us / 1e6)

    def ticks_us(self) -> int:
        return self._time_us & MASK

    def log(self, message: str, error: Exception | None = None) -> None:
        raise RuntimeError(message) from error

    def say(self, *lines: str) -> None:
        for line in lines:
            if line.startswith("belt "):
                self.plant.obey(line.split()[1:])
            elif (answer := self.world.obey(line)) != "ok":
                raise RuntimeError(answer)

    def run(self, seconds: float) -> None:
        end_us = self._time_us + seconds * 1e6
        while self._time_us < end_us:
            self._wait(random.randrange(1000, 9000))
            self._transmitter.step()

    def test(self, method: str) -> None:
        self.run(1)
        self.belt.begin_test(method)
        while self.belt.calibration.phase:
            self.run(_STEP_S)
        self.belt.confirm()

    def totals(self) -> tuple[float, float]:
        return self.plant.total_kg, self.belt.ledger.totals[MASTER].number() / 1e12


def measure(case: str, rate_hz: int = 80, seconds: float = 300) -> tuple[float, float]:
    """The true and the totalled kilograms.

    The belt is inclined, dirty and uneven, and the cell is 3 % weaker than its calibration says.
    A zero and a span test come first.
    """
    random.seed(1)
    rig = _Rig(rate_hz)
    rig.say(
        "belt 1.5", "belt incline 12", "belt dirt 0.3", "belt uneven 0.05", "sensitivity 1 0.97"
    )
    rig.test(ZERO)
    rig.say(f"belt weights {_TEST_KG}")
    rig.test("weights")
    rig.say("belt weights 0")
    rig.run(1)
    before = rig.totals()
    load, speed = CASES[case]
    for step in range(round(seconds / _STEP_S)):
        rig.say(f"load {load(step * _STEP_S)}", f"belt {speed(step * _STEP_S):f}")
        rig.run(_STEP_S)
    rig.say("load 0")
    rig.run(1)
    after = rig.totals()
    return after[0] - before[0], after[1] - before[1]


def rows() -> Iterator[list[str]]:
    for rate_hz in (80, 10):
        for case in CASES:
            truth, total = measure(case, rate_hz)
            error = 100 * (total / truth - 1)
            met = "yes" if abs(error) <= TARGET_PERCENT else "**no**"
            figures = [f"{truth:.2f}", f"{total:.2f}", f"{error:+.3f} %", f"{TARGET_PERCENT} %"]
            yield [case, str(rate_hz), *figures, met]
