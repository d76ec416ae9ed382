"""Every operation of the management API and its refusals, on the console and over HTTP."""

from collections.abc import Iterator
from functools import partial

from steelyard.settings import schema, text
from steelyard_tools.tour.configuration import GROUP_PASSWORD
from steelyard_tools.tour.load import HEAVY_KG, LIGHT_KG
from steelyard_tools.tour.makers import SPAN_KG
from steelyard_tools.tour.owner import Caller
from steelyard_tools.tour.visit import Step, Visit

# The weighing features that are off until they are set.
_OPTIONS = {
    "filter.mode": "low-pass",
    "filter.notch_hz": "5",
    "filter.steady_d": "5",
    "smoothing.cutoff_hz": "10",
    "antipeak.peak_ms": "100",
    "scale.range1_capacity": "5kg",
    "scale.range2_division": "2",
    "unit2.custom": "true",
    "motion.wait_ms": "50",
    "tare.keep": "true",
    "tare.negative_net": "clear",
}
_MODES = (
    {"filter.mode": "predictive"},
    {"filter.mode": "live-load", "filter.live_time_ms": "500"},
    {"drift.zero_uvv": "0.1", "drift.creep_percent": "0.02"},
)


def steps(visit: Visit) -> Iterator[Step]:
    for caller in visit.callers:
        for run in (
            _look,
            _commands,
            _settings,
            _every_table,
            _calibrate,
            _taps,
            _records,
            _nonsense,
        ):
            name = run.__name__.strip("_").replace("_", "-")
            yield Step(f"{caller.name}/{name}", partial(run, visit, caller))
    yield Step("console/options", partial(_options, visit))
    yield Step("console/modes", partial(_modes, visit))
    yield Step("console/bad-lines", partial(_bad_lines, visit))


def _look(visit: Visit, caller: Caller) -> None:
    status = caller.do("status")
    visit.require(status["state"] == "valid", f"the state is {status['state']}")
    visit.require(not caller.do("info")["problem"], "the settings have a problem")
    kind = caller.do("application", menu=True)["kind"]
    visit.require(kind == visit.settings["application.kind"], f"the application is {kind}")


def _commands(visit: Visit, caller: Caller) -> None:
    for name in ("zero", "tare", "print", "weigh"):
        caller.attempt("command", name=name)
    for name in ("gross-net", "reset-peak", "clear-tare"):
        caller.attempt("command", name=name)
    with visit.stable(0):
        caller.do("command", name="zero")
        visit.settle(SPAN_KG)
        caller.be_refused("command", name="zero")
        caller.do("command", name="tare")
        visit.require(caller.do("status")["net"] == 0, "the tare was not taken")
        caller.do("command", name="gross-net")
        caller.do("command", name="clear-tare")


def _settings(visit: Visit, caller: Caller) -> None:
    before = caller.settings()
    caller.do("cancel")
    caller.be_refused("stage", values={"filter.level": "loud"})
    caller.be_refused("stage", values={"filter.colour": "4"})
    caller.set({"comparator1.mode": "between", "comparator1.value2": "2kg", "ticket.header1": "A"})
    visit.require(caller.settings() != before, "the save changed nothing")
    caller.attempt("unlock", password=GROUP_PASSWORD)  # there may be a pause after a wrong one
    visit.restore()


def _every_table(visit: Visit, caller: Caller) -> None:
    """As the restore of a backup does, stage a setting from each table of the schema."""
    values = {}
    for table in schema.TABLES:
        for key, kind in schema.table(table).items():
            if kind.group != schema.STATE and not kind.secret:
                family = schema.families(table).get(key.partition("#")[0], (0, 0))
                key = key.replace("#", str(family[0]))
                values[key] = text.written(kind, visit.settings[key])
                break
    caller.set(values)


def _calibrate(visit: Visit, caller: Caller) -> None:
    caller.do("cancel")
    caller.be_refused("capture", point=1, weight="heavy")
    caller.attempt("capture", point=0)
    with visit.stable(0):
        caller.do("capture", point=0)
        visit.settle(SPAN_KG)
        caller.do("capture", point=1, weight=f"{SPAN_KG}kg")
    caller.do("save")
    visit.restore()


def _taps(visit: Visit, caller: Caller) -> None:
    following = caller.do("samples")["next"]
    ports = caller.do("info")["ports"]
    for port in ports * 2:
        caller.do("frames", port=port)
    visit.pause(30)
    visit.require(caller.do("samples", next=following)["steps"], "no samples came")


def _records(visit: Visit, caller: Caller) -> None:
    for name in ("alibi", "totals"):
        visit.require(caller.csv("records", name), f"{name} has no heading")


def _nonsense(visit: Visit, caller: Caller) -> None:
    caller.be_refused("dance")
    caller.be_refused("command", name="weigh")
    caller.be_refused("settings", start="first")
    caller.be_refused("stage", values={f"comparator{n}.value1": "0" for n in range(9)})
    caller.be_refused("samples", next="soon")
    caller.be_refused("frames", port=0)
    caller.be_refused("records", name="diary")
    caller.be_refused("operate", name="dance")
    caller.be_refused("table", name="diary")
    caller.be_refused("unlock", password="secret")
    caller.be_refused("code", crc=1, name="nothing")
    if caller is visit.console:
        caller.do("code", start=0)
    else:
        caller.be_refused("settings", secrets=True)
        caller.be_refused("stage", values={"lock.remote_basic": "false"})


def _options(visit: Visit) -> None:
    with visit.upset():
        if visit.change_if_it_fits(visit.console, _OPTIONS):
            visit.console.attempt("command", name="tare")
            visit.pause(100)
    visit.console.do("command", name="clear-tare")


def _modes(visit: Visit) -> None:
    for values in _MODES:
        with visit.upset():
            if visit.change_if_it_fits(visit.console, values):
                for kg in (HEAVY_KG, LIGHT_KG) * 3:  # a swing, which keeps each at work
                    visit.load.put(kg)
                    visit.pause(170)


def _bad_lines(visit: Visit) -> None:
    for line in (b"help", b"[" * 200, b"x" * 1100):
        visit.doing = f"a bad line of {len(line)} bytes"
        visit.require("error" in visit.console.type_in(line), "it was accepted")
    visit.console.be_refused("stage", values={"ticket.header1": "x" * 950})
