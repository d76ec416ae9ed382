"""The belt's figures in words, and its printed reports."""

from steelyard import refusal
from steelyard.applications.belt import alarms, units
from steelyard.applications.belt.ledger import BATCH, MASTER, NAMES, OPERATOR, RESET
from steelyard.applications.belt.meter import RATE, SPEED
from steelyard.refusal import Refused
from steelyard.settings.schema import find
from steelyard.settings.text import decimal, written
from steelyard.settings.units import rounded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.belt.application import Application
    from steelyard.applications.belt.clock import Clock

REPORTS = ("totals", "batch", "setup")

_MINUTES = {"minutes": 1, "hours": 60, "days": 1440}


class Timetable:
    """What is printed without being asked for."""

    def __init__(self, belt: "Application") -> None:
        settings = belt.settings
        self.alarms: bool = settings["belt_report.alarms"]
        unit = _MINUTES[settings["belt_report.interval_unit"]]
        self._every: int = settings["belt_report.interval"] * unit
        keys = [f"belt_print{n + 1}." for n in range(4)]
        times = [settings[key + "hour"] * 60 + settings[key + "minute"] for key in keys]
        self._times = [minute for minute in times if minute]

    def due(self, clock: "Clock", minutes_run: int) -> bool:
        """Whether the totals are, in the minute that has just begun."""
        if clock.is_set and clock.minute in self._times:
            return True
        return bool(self._every and not minutes_run % self._every)


def stepped(n: int, d: int, step: str) -> "tuple[int, int]":
    """The multiple of `step` that is nearest to `n / d`, as digits and decimal places."""
    places = len(step.partition(".")[2])
    digits = int(step.replace(".", ""))
    return rounded(n * 10**places, d * digits) * digits, places


def figure_digits(belt: "Application", figure: int, step: str = "") -> "tuple[int, int]":
    n, d = belt.meter.steps[figure]
    size, per = units.size(belt.settings, units.FIGURES[figure])
    step = step or (belt.settings["belt.division"] if figure == RATE else "0.01")
    return stepped(belt.meter.damped[figure] * n * per, d * size, step)


def figure_text(belt: "Application", figure: int, step: str = "") -> str:
    valid = not belt.speed.faulty if figure == SPEED else belt.meter.valid
    number = decimal(*figure_digits(belt, figure, step)) if valid else "-----"
    return number + " " + units.unit(belt.settings, units.FIGURES[figure])


def mass_text(belt: "Application", nanograms: int, step: str = "") -> str:
    settings = belt.settings
    digits = stepped(nanograms, units.size(settings, "total")[0], step or settings["belt.division"])
    return decimal(*digits) + " " + units.unit(settings, "total")


def total_text(belt: "Application", total: int, step: str = "") -> str:
    return mass_text(belt, belt.ledger.totals[total].number(), step)


def date_and_time(belt: "Application") -> "tuple[str, str]":
    clock = belt.clock
    if not clock.is_set:
        return "not set", "--:--"
    parts = {"d": f"{clock.day:02d}", "m": f"{clock.month:02d}", "y": str(clock.year)}
    hour, half = clock.minute // 60, ""
    if belt.settings["belt_report.hours"] == 12:
        hour, half = (hour - 1) % 12 + 1, "p" if hour >= 12 else "a"
    date = "-".join([parts[letter] for letter in belt.settings["belt_report.date"]])
    return date, f"{hour}:{clock.minute % 60:02d}{half}"


def print_report(belt: "Application", name: str) -> None:
    """`name` is one of REPORTS."""
    settings = belt.settings
    date, time = date_and_time(belt)
    stamp = ["DATE: " + date, "TIME: " + time]
    lines = [name.upper() + " REPORT"] + stamp
    if name == "setup":
        keys = sorted(set(settings.changed("belt") + settings.changed("calibration.")))
        lines += [f"{key} = {written(find(key), settings[key])}" for key in keys]
        lines.append(f"AUDIT: {settings.audit}")
    elif name == "batch":
        lines.append(f"BATCH: {belt.ledger.batches}")
        lines += ["SET: " + mass_text(belt, belt.ledger.batch_set), _total_line(belt, BATCH)]
    else:
        if settings["belt_report.format"] == "headed":
            count = settings["ticket.header_lines"]
            lines = [settings[f"ticket.header{n + 1}"] for n in range(count)]
            lines += [_total_line(belt, total) for total in (OPERATOR, RESET, MASTER)] + stamp
        else:
            lines += [_total_line(belt, total) for total in (MASTER, RESET, OPERATOR)]
        lines.append("RATE: " + figure_text(belt, RATE))
    _send(belt, lines)


def print_unasked(belt: "Application", report: str, new_alarms: int) -> None:
    """A report, or else the alarms. Nobody is there to tell of a refusal, so it is an alarm."""
    try:
        if report:
            print_report(belt, report)
        else:
            _send(belt, [" ".join(date_and_time(belt))] + alarms.named(new_alarms))
    except Refused:
        belt.alarms.signal(alarms.PRINTER)


def _total_line(belt: "Application", total: int) -> str:
    return f"{NAMES[total].upper()} TOTAL: {total_text(belt, total)}"


def _send(belt: "Application", lines: "list[str]") -> None:
    printers = belt.control.printers.values()
    if not belt.control.printers:
        raise Refused(refusal.NO_PRINTER)
    if any(printer.full() for printer in printers):
        raise Refused(refusal.PRINTER_BUSY)
    end = belt.settings["belt_report.line_end"].replace("cr", "\r").replace("lf", "\n")
    text = end.join(lines) + end + ("\f" if belt.settings["belt_report.form_feed"] else end)
    for printer in printers:
        printer.jobs.append(text.encode())
