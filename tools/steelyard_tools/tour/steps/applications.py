"""What each application offers: its commands and tables, and its work from end to end."""

import base64
import zlib
from collections.abc import Callable, Iterator
from functools import partial

from steelyard.applications.workflows.program import MAX_BYTES
from steelyard.settings.formula import FORMULAS
from steelyard.ui.applications.workflows import PIECE_BYTES
from steelyard_tools.tour.configuration import timed_output
from steelyard_tools.tour.makers import MAKERS, SPAN_KG
from steelyard_tools.tour.masters import write
from steelyard_tools.tour.owner import Caller
from steelyard_tools.tour.visit import Step, Visit
from steelyard_tools.workflows.reading import SHIPPED

_COARSE, _FINE, _DISCHARGE, _REACHED, _GOOD, _OVER = 1, 2, 3, 4, 5, 6
_FINE_FEED_MS = 1100
"""So that a change of settings that comes as it begins would be saved just before its end."""
_NEAR_MS = 250

# Values for the arguments whose default would be refused. Each command is also given without.
_ARGUMENTS = {
    "batching": {"formula": "2", "cycles": "1", "set": "1kg", "weight": "50kg", "totals": "all"},
    "belt": {"true": "50.2", "shown": "50", "weight": "20", "time": "2030-12-31T23:59"},
    "workflows": {"value": "2kg", "p": "50"},
}
_HALTS = {"batching": ("stop",), "belt": ("abort", "stop"), "workflows": ("start",)}


def steps(visit: Visit) -> Iterator[Step]:
    kind = visit.settings["application.kind"]
    if kind == "none":
        return
    for caller in visit.callers:
        yield Step(f"{kind}/{caller.name}-menu", partial(_menu, visit, caller, kind))
    for name, run in WORK[kind].items():
        yield Step(f"{kind}/{name}", partial(run, visit))


def _menu(visit: Visit, caller: Caller, kind: str) -> None:
    menu = caller.do("application", menu=True)
    for name, arguments in visit.random.sample(menu["commands"], len(menu["commands"])):
        values = {each: _ARGUMENTS[kind][each] for each, _ in arguments if each in _ARGUMENTS[kind]}
        if values:
            caller.attempt("operate", name=name)
        caller.attempt("operate", name=name, values=values)
        visit.report.visited.add(f"{kind} {name}")
    caller.be_refused("operate", name="stop", values={"colour": "red"})
    for name in _HALTS[kind]:
        caller.attempt("operate", name=name)
    for name in menu["tables"]:
        visit.require(caller.csv("table", name), f"{name} has no heading")
        visit.report.visited.add(f"{kind} table {name}")
    caller.do("command", name="clear-tare")
    visit.restore()


def _operate(visit: Visit, name: str, **values: str) -> None:
    visit.console.do("operate", name=name, values=values)


def _expect_output(visit: Visit, output: int, closed: bool = True) -> None:
    visit.expect(lambda: (output in visit.load.closed) == closed, f"a change of output {output}")


def _feed(visit: Visit, output: int, limit_kg: float, duration_ms: float) -> None:
    _expect_output(visit, output)
    visit.doing = f"feed {output}"
    cut_ms = visit.load.fill(output, limit_kg, duration_ms)
    for start_ms, _ in visit.erases:
        if cut_ms - min(_NEAR_MS, duration_ms) < start_ms < cut_ms:
            visit.note(visit.report.erases_at_cut_off, f"{cut_ms - start_ms:.0f} ms before it")


def _batch(visit: Visit) -> None:
    caller = visit.callers[-1]
    _operate(visit, "stop")
    visit.console.set({"batch.program": "load", "batch_formula1.steps": "1:3000/2000"})
    _operate(visit, "set-stock", product="1", weight="none")
    with visit.load.resting(0):
        visit.settle(0)
        _operate(visit, "start", formula="1", cycles="1")
        _expect_output(visit, _COARSE)
        with visit.load.swinging():
            caller.do("application")
            caller.csv("table", "products")
            _operate(visit, "pause")
            _operate(visit, "resume")
        _feed(visit, _COARSE, 2, 100)
        for port, master in list(visit.masters.items())[:1]:
            change = MAKERS[visit.settings[f"{port}.profile"]].small_change
            master.ask(write(change.address, *change.words))
        _feed(visit, _FINE, 3, _FINE_FEED_MS)
        _expect_output(visit, _DISCHARGE)
        visit.load.put(0)
        _expect_output(visit, _DISCHARGE, False)
    visit.require(any(",3.0" in row for row in caller.csv("table", "last-batch")), "no record")
    caller.do("command", name="clear-tare")
    visit.restore()


def _formulas(visit: Visit) -> None:
    """As many as the board takes, in all the text that a master may give them."""
    steps = "1:900/800 2:900/800 3:900/800"
    for count in (FORMULAS, 64, 38, 12):
        values = {f"batch_formula{n + 1}.steps": steps for n in range(count)}
        if visit.change_if_it_fits(visit.console, values):
            rows = visit.callers[-1].csv("table", "formulas")
            visit.require(len(rows) == 1 + 3 * count, f"the table has {len(rows)} rows")
            _operate(visit, "set-step", formula="10", step="2", product="2", set="950")
            break
    visit.restore()


def _halt_belt(visit: Visit) -> None:
    for name in ("abort", "stop", "reset-alarms"):
        visit.console.attempt("operate", name=name)
    visit.expect(lambda: visit.console.do("application")["state"] == "running", "an idle belt")


def _belt_tests(visit: Visit) -> None:
    def has_result() -> bool:
        return "confirm" in str(visit.console.do("application")["figures"])

    _halt_belt(visit)
    for name, kg in (("zero", 0), ("span", SPAN_KG)):
        with visit.stable(kg):
            visit.pause(100)  # for the belt's next mean
            _operate(visit, name)
            visit.expect(has_result, "its result", 5000)
        _operate(visit, "confirm")
    visit.restore()


def _load_out(visit: Visit) -> None:
    _halt_belt(visit)
    _operate(visit, "start", weight="2")  # it feeds for longer than the reply takes
    _expect_output(visit, _COARSE)
    _expect_output(visit, _COARSE, False)
    visit.restore()


def _install(visit: Visit, name: str, source: bytes) -> None:
    console = visit.console
    for start in range(0, len(source), PIECE_BYTES):
        piece = base64.b64encode(source[start : start + PIECE_BYTES]).decode()
        console.do("code", start=start, data=piece)
    console.do("code", name=name, crc=zlib.crc32(source))
    stored = b"".join(base64.b64decode(page["data"]) for page in console.pages("code"))
    visit.require(stored == source, "the file was read back changed")
    visit.report.visited.add(f"workflow {name}")


def _shipped(name: str) -> bytes:
    return SHIPPED[name].read_bytes()


def _is_wired(visit: Visit, inputs: int, last_output: int) -> bool:
    wiring = visit.target.wiring
    return None not in [*wiring.inputs, None, None][:inputs] and timed_output(wiring) > last_output


def _filler(visit: Visit) -> None:
    _install(visit, "filler", _shipped("filler"))
    if _is_wired(visit, 1, _REACHED):
        _operate(visit, "set", p="1", value="4kg")
        with visit.stable(0):
            visit.press(partial(visit.target.set_input, 1))
            _feed(visit, _COARSE, 3, 100)
            _feed(visit, _FINE, 4, 100)
            _expect_output(visit, _DISCHARGE)
        visit.callers[-1].do("application")
        _operate(visit, "stop")
        _operate(visit, "start")
    visit.restore()


def _checkweigher(visit: Visit) -> None:
    if _is_wired(visit, 0, _OVER):
        _install(visit, "checkweigher", _shipped("checkweigher"))
        _operate(visit, "set", p="11", value="2kg")
        _operate(visit, "set", p="12", value="3kg")
        with visit.stable(2.5):
            _expect_output(visit, _GOOD)
        visit.restore()


def _counting(visit: Visit) -> None:
    _install(visit, "counting", _shipped("counting"))
    if _is_wired(visit, 2, _REACHED):
        _operate(visit, "set", p="23", value="20")
        with visit.stable(1):
            visit.press(partial(visit.target.set_input, 2))
            visit.settle(2)
            _expect_output(visit, _REACHED)
    visit.restore()


def _largest(visit: Visit) -> None:
    """Two of the shipped files as one, of as many bytes as a file may have."""
    if _is_wired(visit, 0, _OVER):
        source = _shipped("filler") + _shipped("checkweigher") + b"WORKFLOWS += [filler]\n#"
        _install(visit, "largest", source.ljust(MAX_BYTES - 1, b"#") + b"\n")
        state = visit.console.do("application")["state"]
        visit.require(state == "2 of 2 running", f"the state is {state}")


WORK: dict[str, dict[str, Callable[[Visit], None]]] = {
    "batching": {"batch": _batch, "formulas": _formulas},
    "belt": {"tests": _belt_tests, "load-out": _load_out},
    "workflows": {
        "filler": _filler,
        "checkweigher": _checkweigher,
        "counting": _counting,
        "largest": _largest,
    },
}
