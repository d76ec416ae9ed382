"""All that a workflow can see and do. Every public name here is a promise: docs/workflows.md."""

from steelyard.applications.workflows import parameters
from steelyard.applications.workflows.parameters import usable
from steelyard.control import inputs, outputs
from steelyard.portable import resident
from steelyard.refusal import BAD_VALUE, UNSTABLE, Refused
from steelyard.settings.text import decimal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.applications.workflows.workflow import Workflow
    from steelyard.instrument.interfaces import Parts


class Timeout(Exception):
    """The condition of an `until` did not come true in time."""


def _bit(number: int, count: int, what: str) -> int:
    if type(number) is not int or not 1 <= number <= count:
        raise Refused(BAD_VALUE, f"there is no {what} {number}: they are 1 to {count}")
    return 1 << number - 1


class Io:
    """Weights are whole numbers, in the display's digits."""

    Refused = Refused
    Timeout = Timeout

    def __init__(self, workflow: "Workflow", parts: "Parts", p: parameters.Parameters) -> None:
        self._workflow = workflow
        self._parts = parts
        self._reading = parts.reading
        self._p = p

    @property
    def weight(self) -> int:
        return usable(self._reading).weight

    @property
    def gross(self) -> int:
        return usable(self._reading).gross

    @property
    def valid(self) -> bool:
        reading = self._reading
        return reading.valid and not (reading.overload or reading.underload)

    @property
    def stable(self) -> bool:
        return self._reading.stable and self.valid

    @property
    def division(self) -> int:
        return self._parts.scale.division

    def zero(self) -> None:
        self._require_stable()
        self._parts.scale.zero()

    def tare(self) -> None:
        self._require_stable()
        self._parts.scale.tare(in_net=True)

    def clear_tare(self) -> None:
        self._parts.scale.clear_tare()

    @resident
    def input(self, number: int) -> bool:
        return bool(self._parts.control.inputs.active & _bit(number, inputs.COUNT, "input"))

    @resident
    def output(self, number: int, on: object) -> None:
        self._workflow.switch(_bit(number, outputs.COUNT, "output"), bool(on))

    def wait(self, ms: int) -> object:
        return self._workflow.prepare_wait(None, ms)

    def until(self, condition: "Callable[[], object]", ms: "int | None" = None) -> object:
        if not callable(condition):
            raise TypeError("until takes a function, as in io.until(lambda: io.stable)")
        return self._workflow.prepare_wait(condition, ms)

    @property
    def p(self) -> parameters.Parameters:
        return self._p

    def keep(self, number: int) -> None:
        parameters.keep_soon(self._p, number)

    @property
    def recipe(self) -> int:
        return int(self._parts.settings["workflow.recipe"])

    def add_to_totals(self) -> None:
        self._parts.totals.note()
        self._workflow.application.leave_paperwork()

    def clear_totals(self) -> None:
        self._parts.totals.note_cleared()
        self._workflow.application.leave_paperwork()

    @property
    def total_count(self) -> int:
        return int(self._parts.totals.count)

    @property
    def total_weight(self) -> int:
        return int(self._parts.totals.weight)

    def show(self, text: object) -> None:
        self._workflow.show(str(text))

    def format(self, digits: int) -> str:
        if type(digits) is not int:
            raise TypeError("a weight is a whole number of the display's digits")
        scale = self._parts.scale
        return decimal(digits, scale.decimals) + " " + scale.unit

    def _require_stable(self) -> None:
        """The scale itself might wait, and the workflow would go on with the old weight."""
        if not usable(self._reading).stable:
            raise Refused(UNSTABLE)
