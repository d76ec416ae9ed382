"""The physical world round the transmitter, and the commands that change it."""

from steelyard.ui.panel.panel import KEYS
from steelyard_tools.sim.chip import FAULTS, SimulatedChip
from steelyard_tools.sim.deck import Deck
from steelyard_tools.sim.panel import SimulatedPanel
from steelyard_tools.sim.terminals import Terminals
from steelyard_tools.sim.thermometer import Thermometer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# By the first word of its commands, a class in the module of that name. It is built from the
# world, and has `obey(words)`, which may raise ValueError, and `advance(seconds)`.
PLANTS = {"hopper": "Hopper", "belt": "Belt"}

USAGE = {
    "load": "KG",
    "pour": "KG_PER_S",
    "noise": "COUNTS",
    "drift": "COUNTS_PER_S",
    "temperature": "CELSIUS|none",
    "fault": "|".join(FAULTS),
    "input": "1-5 on|off",
    "switch": "on|off",
    "key": "|".join(KEYS),
    "hold": "KEY",
    "place": "X Y",
    "cell": "N FAULT",
    "sensitivity": "N FACTOR",
    "load2": "KG",
}


def number_in(text: str, low: float, high: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = low - 1
    if not low <= value <= high:
        raise ValueError(f"'{text}' is not a number from {low} to {high}")
    return value


def one_of(text: str, choices: "tuple[str, ...]") -> str:
    if text not in choices:
        raise ValueError(f"'{text}' is not one of " + ", ".join(choices))
    return text


class World:
    def __init__(self, cells: int = 1, second_scale: bool = False) -> None:
        self.deck = Deck(cells)
        self._second = Deck(1) if second_scale else None
        self._cells = self.deck.cells + (self._second.cells if self._second else [])
        self.chips = [SimulatedChip(self._first_counts)]
        self.chips += [SimulatedChip(cell.counts) for cell in self._cells[1:]]
        self.plants: dict[str, Any] = {}
        self.pulse_count = 0
        self.thermometer = Thermometer()
        self.terminals = Terminals()
        self.panel = SimulatedPanel()
        self.calibration_switch = False

    def plant(self, name: str) -> "Any":
        """It is put in place when first asked for."""
        if name not in self.plants:
            module = __import__("steelyard_tools.sim." + name, None, None, [PLANTS[name]])
            self.plants[name] = getattr(module, PLANTS[name])(self)
        return self.plants[name]

    def count(self) -> int:
        """The speed sensor, as `steelyard.hardware.Pulses`."""
        return self.pulse_count & 0xFFFF

    def _first_counts(self, seconds: float, counts_per_mvv: int) -> int:
        for plant in self.plants.values():
            plant.advance(seconds)
        return self._cells[0].counts(seconds, counts_per_mvv)

    def obey(self, line: str) -> str:
        """Carry out one command. Returns `ok` or `error: <cause>`."""
        name, *words = line.lower().split() or [""]
        if name not in USAGE and name not in PLANTS:
            names = ", ".join(sorted(list(USAGE) + list(PLANTS)))
            return f"error: '{name}' is not a command; there are {names}"
        if name in USAGE and len(words) != len(USAGE[name].split()):
            return f"error: write it as: {name} {USAGE[name]}"
        try:
            if name in PLANTS:
                self.plant(name).obey(words)
            else:
                getattr(self, "_" + name)(*words)
        except ValueError as error:
            return f"error: {error}"
        return "ok"

    def _load(self, kg: str) -> None:
        self.deck.load(number_in(kg, -1000, 1000))

    def _load2(self, kg: str) -> None:
        if not self._second:
            raise ValueError("there is no second scale: start with --second-scale")
        self._second.load(number_in(kg, -1000, 1000))

    def _place(self, x: str, y: str) -> None:
        self.deck.place(number_in(x, 0, 1), number_in(y, 0, 1))

    def _pour(self, kg_per_s: str) -> None:
        self.deck.load(self.deck.load_kg, number_in(kg_per_s, -100, 100))

    def _noise(self, counts: str) -> None:
        for cell in self._cells:
            cell.noise_counts = number_in(counts, 0, 1000000)

    def _drift(self, counts_per_s: str) -> None:
        for cell in self._cells:
            cell.drift_counts_s = number_in(counts_per_s, -100000, 100000)

    def _temperature(self, celsius: str) -> None:
        if celsius == "none":
            self.thermometer.celsius = None
            return
        self.thermometer.celsius = degrees = number_in(celsius, -40, 80)
        for cell in self._cells:
            cell.air_c = degrees

    def _fault(self, fault: str) -> None:
        for chip in self.chips:
            chip.fault = one_of(fault, FAULTS)

    def _cell(self, number: str, fault: str) -> None:
        self.chips[self._index(number)].fault = one_of(fault, FAULTS)

    def _sensitivity(self, number: str, factor: str) -> None:
        self._cells[self._index(number)].sensitivity = number_in(factor, 0, 2)

    def _index(self, number: str) -> int:
        return int(one_of(number, tuple(str(n + 1) for n in range(len(self.chips))))) - 1

    def _input(self, number: str, position: str) -> None:
        bit = 1 << int(one_of(number, ("1", "2", "3", "4", "5"))) - 1
        closed = one_of(position, ("on", "off")) == "on"
        self.terminals.inputs = self.terminals.inputs & ~bit | bit * closed

    def _key(self, key: str) -> None:
        self.panel.press(one_of(key, KEYS))

    def _hold(self, key: str) -> None:
        self.panel.press(one_of(key, KEYS), long=True)

    def _switch(self, position: str) -> None:
        self.calibration_switch = one_of(position, ("on", "off")) == "on"
