"""The inputs with each of their functions, and the calibration switch."""

from collections.abc import Iterator
from functools import partial

from steelyard.settings.schema.control import INPUT_FUNCTIONS
from steelyard_tools.tour.makers import SPAN_KG
from steelyard_tools.tour.visit import Step, Visit

# That one would stop the output that is timed, and the first does nothing.
_FUNCTIONS = [name for name in INPUT_FUNCTIONS if name not in ("none", "enable-comparators")]


def steps(visit: Visit) -> Iterator[Step]:
    wired = [n for n, pin in enumerate(visit.target.wiring.inputs, 1) if pin is not None]
    if wired:
        yield Step("inputs/functions", partial(_functions, visit, wired))
        yield Step("inputs/totals", partial(_totals, visit, wired[-1]))
    if visit.target.wiring.calibration_switch is not None:
        yield Step("inputs/switch", partial(_switch, visit))


def _functions(visit: Visit, wired: list[int]) -> None:
    for at in range(0, len(_FUNCTIONS), len(wired)):
        functions = dict(zip(wired, _FUNCTIONS[at:], strict=False))
        visit.console.set({f"input{n}.function": name for n, name in functions.items()})
        for number, name in functions.items():
            visit.doing = f"input {name}"
            visit.press(partial(visit.target.set_input, number))
    if visit.settings["application.kind"] == "workflows":  # which may be waiting to act on one
        visit.console.attempt("operate", name="stop")
        visit.console.attempt("operate", name="start")
    visit.console.do("command", name="clear-tare")
    visit.restore()


def _totals(visit: Visit, number: int) -> None:
    visit.console.set({f"input{number}.function": "accumulate"})
    before = visit.console.csv("records", "totals")
    with visit.stable(0):
        visit.settle(SPAN_KG)
        visit.doing = "input accumulate"
        visit.press(partial(visit.target.set_input, number))
    visit.require(visit.console.csv("records", "totals") != before, "nothing was added")
    visit.restore()


def _switch(visit: Visit) -> None:
    visit.console.set({"lock.calibration_switch": "true"})
    try:
        visit.console.be_refused("stage", values={"scale.division": "2"})
        visit.target.set_calibration_switch(True)
        visit.restore()
    finally:
        visit.target.set_calibration_switch(False)
