"""The belt integrator on the web page and the command line."""

from steelyard.applications.belt import alarms, reports, units
from steelyard.applications.belt.calibration import MEASURING, SPANS, ZERO
from steelyard.applications.belt.ledger import BATCH, MASTER, NAMES, OPERATOR, RESET
from steelyard.applications.belt.meter import LOAD, RATE, SPEED
from steelyard.refusal import BAD_VALUE, Refused
from steelyard.settings.schema import APPLICATION, CALIBRATION, MAINTENANCE
from steelyard.settings.text import decimal, scaled
from steelyard.settings.units import rounded
from steelyard.weighing.state import STATES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.belt.application import Application
    from steelyard.ui.api import Message
    from steelyard.ui.applications import Command, Face, Page, Table

_STEP = "0.001"
_PHASES = ("", "waiting", "fast feed", "slow feed", "settling")


def view(belt: "Application") -> "Message":
    figures = [
        [units.FIGURES[figure], reports.figure_text(belt, figure, _STEP)]
        for figure in (RATE, LOAD, SPEED)
    ]
    for total in (MASTER, OPERATOR, RESET):
        figures.append([NAMES[total] + " total", reports.total_text(belt, total, _STEP)])
    if belt.batch and belt.ledger.batches:
        size = reports.mass_text(belt, belt.ledger.batch_set, _STEP)
        done = reports.total_text(belt, BATCH, _STEP)
        figures.append([f"batch {belt.ledger.batches}", f"{done} of {size}"])
    test = belt.calibration
    if not test.phase and (test.result or test.failure):
        found = f"error {decimal(test.error, 3)} %: confirm or abort"
        figures.append([test.method + " test", test.failure or found])
    figures.append(["clock", " ".join(reports.date_and_time(belt)).replace(" --:--", "")])
    names = alarms.named(belt.alarms.pending)
    if belt.alarms.pending & (alarms.TOTALS_LOST | alarms.STORAGE):
        names.append(belt.ledger.failure or belt.ledger.lost or belt.settings.problem_text)
    alarm = ", ".join([name for name in names if name])
    return {"state": _state(belt), "alarm": alarm, "figures": figures}


def _state(belt: "Application") -> str:
    test, batch = belt.calibration, belt.batch
    if not belt.reading.valid:
        return "not totalling: " + str(STATES[belt.reading.state])
    if belt.speed.faulty:
        wired = belt.speed.has_sensor()
        return "not totalling: " + ("the speed sensor fails" if wired else "no PULSES pin is wired")
    if test.phase:
        doing = f"{test.percent()} %" if test.phase == MEASURING else "waiting"
        return f"{test.method} test: {doing}"
    if batch and batch.phase:
        return "batch: " + ("paused" if batch.paused else _PHASES[batch.phase])
    return "running" if belt.speed.speed else "stopped"


def _one_of(name: str, text: str, choices: "tuple[str, ...]") -> str:
    if text not in choices:
        raise Refused(BAD_VALUE, f"{name} must be one of " + ", ".join(choices))
    return text


def _amount(belt: "Application", name: str, text: str) -> int:
    """Nanograms, from a number in the unit of totals."""
    try:
        millionths = scaled(text.strip(), 10**6)
    except ValueError:
        millionths = 0
    if millionths <= 0:
        unit = units.unit(belt.settings, "total")
        raise Refused(BAD_VALUE, f"{name} must be a number above 0, in {unit}")
    return rounded(millionths * units.size(belt.settings, "total")[0], 10**6)


def _span(belt: "Application", method: str) -> None:
    belt.begin_test(_one_of("method", method or belt.settings["belt_span.method"], SPANS))


def _correct(belt: "Application", true: str, shown: str) -> None:
    """After a material test."""
    meter = belt.meter
    span = rounded(meter.span * _amount(belt, "true", true), _amount(belt, "shown", shown))
    if not 10**6 <= span <= 9 * 10**7:
        raise Refused(BAD_VALUE, "the span would be outside 0.1 to 9")
    belt.settings.update({meter.calibration + "span": span})
    belt.ledger.hours = 0
    belt.ledger.urgent = True


def _clear(belt: "Application", total: str) -> None:
    belt.ledger.clear(NAMES.index(_one_of("total", total, ("reset", "operator"))))


def _start(belt: "Application", weight: str) -> None:
    if weight:
        belt.batching()
        belt.settings.update({"belt_batch.weight": _amount(belt, "weight", weight)})
    belt.start_batch()


def _set_clock(belt: "Application", time: str) -> None:
    parts = time.replace("T", " ").replace("-", " ").replace(":", " ").split()
    if len(parts) != 5 or not all(
        len(part) <= 4 and not part.strip("0123456789") for part in parts
    ):
        raise Refused(BAD_VALUE, "time must be written as 2030-12-31T23:59")
    belt.clock.set(*[int(part) for part in parts])


def _print(belt: "Application", report: str) -> None:
    belt.print_report(_one_of("report", report, reports.REPORTS))


def _totals(belt: "Application", start: int) -> "Page":
    rows: list[tuple[object, ...]] = [("total", "value", "unit")]
    for total, name in enumerate(NAMES):
        value, unit = reports.total_text(belt, total, "0.000001").split()
        rows.append((name, value, unit))
    return rows, None


COMMANDS: "dict[str, Command]" = {
    "zero": (lambda belt: belt.begin_test(ZERO), CALIBRATION, ()),
    "span": (_span, CALIBRATION, (("method", ""),)),
    "confirm": (lambda belt: belt.confirm(), CALIBRATION, ()),
    "abort": (lambda belt: belt.calibration.abort(""), CALIBRATION, ()),
    "correct": (_correct, CALIBRATION, (("true", ""), ("shown", ""))),
    "reset-alarms": (lambda belt: belt.alarms.reset(), APPLICATION, ()),
    "clear": (_clear, APPLICATION, (("total", "reset"),)),
    "start": (_start, APPLICATION, (("weight", ""),)),
    "pause": (lambda belt: belt.batching().pause(), APPLICATION, ()),
    "stop": (lambda belt: belt.batching().stop(), APPLICATION, ()),
    "print": (_print, APPLICATION, (("report", "totals"),)),
    "set-clock": (_set_clock, MAINTENANCE, (("time", ""),)),
}
TABLES: "dict[str, Table]" = {"totals": _totals}
FACE: "Face" = (view, COMMANDS, TABLES)
