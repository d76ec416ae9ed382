"""What the settings ask of batching: the wiring, the formulas, and the plan of one run."""

from steelyard.applications.batching import BAD_FORMULA, BAD_SETUP, TOO_HEAVY
from steelyard.portable import const
from steelyard.refusal import BAD_VALUE, NOT_SAVED, WRONG_MODE, Refused
from steelyard.settings.formula import FORMULAS, steps_of, text_of
from steelyard.settings.units import digit_mass

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Settings

_ALL_FORMULAS = const(3000)  # characters; saving the settings takes several times that of heap


class Unfit(Refused):
    """A run cannot start."""

    alarm = 0


def _require(met: object, alarm: int, message: str) -> None:
    if not met:
        error = Unfit(WRONG_MODE, message)
        error.alarm = alarm
        raise error


def within(name: str, value: int, low: int, high: int) -> int:
    if not low <= value <= high:
        raise Refused(BAD_VALUE, f"the {name} must be from {low} to {high}")
    return value


def formula_key(number: int, part: str = "steps") -> str:
    return f"batch_formula{within('formula', number, 1, FORMULAS)}.{part}"


def read_formula(settings: "Settings", number: int) -> "list[list[int]]":
    return steps_of(settings[formula_key(number)])


def write_formula(settings: "Settings", number: int, steps: "list[list[int]]") -> None:
    """It is in flash when this returns."""
    key, text = formula_key(number), text_of(steps)
    used = sum(len(settings[k]) for k in settings.changed("batch_formula") if k.endswith("steps"))
    growth = len(text) - len(settings[key])
    if growth > 0 and used + growth > _ALL_FORMULAS:
        raise Refused(BAD_VALUE, f"the formulas would be over {_ALL_FORMULAS} characters in all")
    try:
        settings.update({key: text}, urgent=True)
    except MemoryError:
        message = "there is too little memory to save that many formulas"
        raise Refused(NOT_SAVED, message)  # noqa: B904  MicroPython cannot chain


class Wiring:
    """Masks of inputs and outputs, in which bit 0 is the first."""

    def __init__(self, settings: "Settings") -> None:
        def bit(name: str) -> int:
            return 1 << int(settings["batch." + name]) >> 1

        program = settings["batch.program"]
        self.start, self.pause = bit("start_input"), bit("pause_input")
        self.stop, self.accept = bit("stop_input"), bit("accept_input")
        self.coarse, self.fine = bit("coarse_output"), bit("fine_output")
        self.alarm, self.end = bit("alarm_output"), bit("end_output")
        self.discharge = 0 if program == "unload" else bit("discharge_output")
        self.refill = bit("refill_output") if program == "unload" else 0
        self.products = []
        choosing = 0
        for n in range(1, settings["batch.products"] + 1 if program == "products" else 0):
            numbers = settings[f"batch_product{n}.outputs"].split() or [4 + n]
            self.products.append(sum({1 << int(number) - 1 for number in numbers}) & 0x1FF)
            choosing |= self.products[-1]
        self.feeds = self.coarse | self.fine | choosing
        self.moving = self.feeds | self.discharge | self.refill
        self.owned = self.moving | self.alarm | self.end
        jobs = self.coarse + self.fine + choosing + self.discharge + self.refill
        self.shared = jobs + self.alarm + self.end != self.owned


class Plan:
    """A run, as the settings were at its start. Weights are in the display's digits."""

    def __init__(self, settings: "Settings", wiring: Wiring, inverted: int) -> None:
        _require(not wiring.shared, BAD_SETUP, "an output has two jobs in batching")
        message = "a feed, discharge or refill output is inverted, and so would be on in a reset"
        _require(not wiring.moving & inverted, BAD_SETUP, message)
        self.wiring = wiring
        self.formula = self.cycles = 0
        self.division: int = settings["scale.division"]
        self.digit_mass = digit_mass(settings)
        self.capacity: int = settings["scale.capacity"]
        self.unloads: bool = settings["batch.program"] == "unload"
        self.empty: int = settings["batch.empty_weight"]
        self.refill_to: int = settings["batch.refill_to"] if wiring.refill else 0
        self.no_flow_ms: int = settings["batch.no_flow_ms"]
        self.no_flow_d: int = settings["batch.no_flow_d"]
        self.settle_ms: int = settings["batch.settle_ms"]
        self.blind_ms: int = settings["batch.blind_ms"]
        self.end_ms: int = settings["batch.end_ms"]
        self.handshake: bool = settings["batch.handshake"]
        self.coarse = wiring.coarse | (wiring.fine if settings["batch.fine_with_coarse"] else 0)

    def choose(self, settings: "Settings", formula: int, repeats: int) -> None:
        """Raises Unfit. A plan with no formula is one for emptying or refilling by hand."""
        steps = self._steps = read_formula(settings, formula)
        self._sum = sum(step[1] for step in steps)
        outputs = self.wiring.products
        name = f"formula {formula} "
        _require(self._sum, BAD_FORMULA, name + "is empty")
        _require(outputs or len(steps) == 1, BAD_FORMULA, name + "needs the products program")
        _require(outputs or self.wiring.fine, BAD_SETUP, "batch.fine_output is not set")
        for product, amount, _ in steps:
            wired = not outputs or (product <= len(outputs) and outputs[product - 1])
            _require(wired or not amount, BAD_SETUP, f"product {product} has no output")
        most = min(self.capacity, settings["batch.maximum"] or self.capacity)
        total = settings[formula_key(formula, "total")]
        self._total = total or self._sum
        self._parts = -(-total // max(1, min(most, self.capacity - self.empty))) or 1
        _require(total or self._sum <= most, TOO_HEAVY, name + "is more than one cycle may batch")
        self.formula = formula
        self.cycles = repeats * self._parts

    def steps(self, cycle: int) -> "list[list[int]]":
        """A cycle's steps as [number, product, set, preset]. Over a run they add up exactly."""
        part = (cycle - 1) % self._parts
        share = self._total * (part + 1) // self._parts - self._total * part // self._parts
        steps = []
        so_far = given = 0
        for n, (product, amount, preset) in enumerate(self._steps):
            so_far += amount
            scaled = share * so_far // self._sum - given
            given += scaled
            if scaled:  # the fine feed keeps its amount
                steps.append([n + 1, product, scaled, preset and max(1, preset + scaled - amount)])
        return steps
