"""Batching on the web page and the command line."""

from steelyard.applications import batching
from steelyard.applications.batching.ledger import FILE, LESSONS, STOCK, USED
from steelyard.applications.batching.plan import formula_key, read_formula, within, write_formula
from steelyard.portable import const
from steelyard.refusal import BAD_VALUE, NOT_SAVED, WRONG_MODE, Refused
from steelyard.settings.envelope import keep_damaged
from steelyard.settings.formula import FORMULAS, PRODUCTS, STEPS
from steelyard.settings.schema import APPLICATION
from steelyard.settings.text import decimal, parse
from steelyard.settings.units import digit_mass, rounded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.batching.application import Application
    from steelyard.ui.api import Message
    from steelyard.ui.applications import Command, Face, Page, Table

_ROWS = const(8)
_PHASES = (
    "idle",
    "waiting for the data to be read",
    "starting",
    "refilling",
    "coarse feed",
    "fine feed",
    "settling",
    "waiting for a confirmation",
    "end of cycle",
)
_ALARMS = """
the outputs are not set up
the formula cannot be run
the batch is too heavy for the scale
the tare is out of its limits
the in-flight weight is as large as the set
no flow
the scale is not emptying
the scale is not refilling
too little product on the scale
out of tolerance
no valid weight, or the outputs were taken over
the weight is not settling
too little stock
interrupted by a power cut
the totals could not be saved
low stock
stopped"""


def _alarm_text(*alarms: int) -> str:
    words = _ALARMS.split("\n")
    return "; ".join(words[alarm] for alarm in alarms)


def _weight(app: "Application", digits: int) -> str:
    return decimal(digits, app.settings["scale.decimals"])


def _mass(app: "Application", nanograms: int) -> str:
    return _weight(app, rounded(nanograms, digit_mass(app.settings)))


def _whole(text: str) -> int:
    """-1 if it is not a number."""
    return int(text) if 0 < len(text) < 10 and not text.strip("0123456789") else -1


def _number(name: str, text: str, highest: int) -> int:
    return within(name, _whole(text.strip()), 1, highest)


def _digits(app: "Application", name: str, text: str, like: str = "in_flight") -> int:
    return int(parse("batch_product1." + like, text, app.settings, "the " + name))


def view(app: "Application") -> "Message":
    run, ledger, last = app.run, app.ledger, app.last
    unit = " " + app.settings["scale.unit"]
    state = _PHASES[run.phase if run else 0]
    figures = [["program", app.settings["batch.program"]]]
    if not run:
        figures += [["formula", str(ledger.chosen[0])], ["cycles", str(ledger.chosen[1])]]
    elif run.plan.formula:
        figures += [["formula", str(run.plan.formula)]]
        figures += [["cycle", f"{run.cycle} of {run.plan.cycles}"]]
    if run and run.step[0]:
        figures += [["step", "{}, product {}".format(*run.step[:2])]]
        figures += [["set", _weight(app, run.step[2]) + unit]]
        figures += [["batched", _weight(app, run.batched) + unit if run.weighing else "none"]]
    if last:
        batched = decimal(sum(step[3] or 0 for step in last["steps"]), last["decimals"])
        which = f"formula {last['formula']}, cycle {last['cycle']}"
        figures += [["last batch", f"{which}: {batched} {last['unit']}"]]
    low = [str(n) for n in range(1, PRODUCTS + 1) if ledger.runs_low(app.settings, n)]
    if low:
        figures += [["low stock", "product " + ", ".join(low)]]
    alarm = app.reason or _alarm_text(app.alarm)
    if app.alarm == batching.POWER_CUT and ledger.behind:
        alarm += ", perhaps in a later batch than the one shown"
    if ledger.problem:
        alarm = ("" if app.alarm in (0, batching.NOT_SAVED) else alarm + "; ") + ledger.problem
    if run and (run.paused or run.alarm):
        state += ", held" if run.alarm else ", paused"
    return {"state": state, "alarm": alarm, "figures": figures}


def _start(app: "Application", formula: str, cycles: str) -> None:
    if app.run:
        raise Refused(WRONG_MODE, "a batch is running")
    _choose(app, formula, cycles)
    app.start()


def _empty(app: "Application") -> None:
    if not app.wiring.discharge:
        raise Refused(WRONG_MODE, "there is no discharge output in this program")
    app.begin(0)


def _refill(app: "Application") -> None:
    if not (app.wiring.refill and app.settings["batch.refill_to"]):
        message = "that takes the unload program, its refill output and batch.refill_to"
        raise Refused(WRONG_MODE, message)
    app.begin(0)


def _choose(app: "Application", formula: str, cycles: str) -> None:
    """What is left out stays as it is."""
    before = app.ledger.chosen
    app.choose(
        _number("formula", formula, FORMULAS) if formula else before[0],
        _number("cycles", cycles, 999_999) if cycles else before[1],
    )


def _set_step(app: "Application", *texts: str) -> None:
    formula = _number("formula", texts[0], FORMULAS)
    at = _number("step", texts[1], STEPS) - 1
    product = _number("product", texts[2], PRODUCTS)
    step = [product, _digits(app, "set", texts[3]), _digits(app, "preset", texts[4])]
    if step[2] > step[1]:
        raise Refused(BAD_VALUE, "the preset cannot be more than the set")
    steps = read_formula(app.settings, formula)
    steps += [[1, 0, 0] for _ in range(at + 1 - len(steps))]
    steps[at] = step
    write_formula(app.settings, formula, steps)


def _set_stock(app: "Application", product: str, weight: str) -> None:
    """With a sign, the weight is added or taken away."""
    number, weight = _number("product", product, PRODUCTS), weight.strip()
    mass = None
    if weight != "none":
        signed = weight[:1] in ("+", "-")
        mass = _digits(app, "weight", weight[int(signed) :], "least_stock") * digit_mass(
            app.settings
        )
        if signed:
            mass = (app.ledger.product(number)[STOCK] or 0) + (mass if weight[0] == "+" else -mass)
        if mass < 0:
            raise Refused(BAD_VALUE, "there is not that much in stock")
    app.ledger.change(number, STOCK, mass)


def _clear(app: "Application", totals: str, date: str) -> None:
    if totals not in ("consumption", "production", "all"):
        raise Refused(BAD_VALUE, "totals must be consumption, production or all")
    ledger = app.ledger
    when = _date(date)
    products, formulas, cleared = ledger.products, ledger.formulas, list(ledger.cleared)
    if totals != "production":
        products = {n: [0] + row[USED + 1 :] for n, row in products.items()}
        cleared[0] = when
    if totals != "consumption":
        formulas, cleared[1] = {}, when
    if totals == "all" and ledger.unusable:
        try:
            keep_damaged(ledger.store, FILE)
        except OSError as error:
            message = f"the totals' file could not be put aside: {error}"
            raise Refused(NOT_SAVED, message)  # noqa: B904  MicroPython cannot chain
        ledger.unusable = False
    ledger.replace(products, formulas, cleared)


def _date(text: str) -> "list[int]":
    """The board has no clock, so whoever clears the totals says when."""
    parts = text.replace("-", " ").replace(":", " ").replace("T", " ").split()
    when = [_whole(part) for part in parts]
    when += [0] * (6 - len(when))
    limits = zip(when, (2000, 1, 1, 0, 0, 0), (2099, 12, 31, 23, 59, 59))
    if parts and (len(when) > 6 or not all(low <= n <= high for n, low, high in limits)):
        raise Refused(
            BAD_VALUE, "write the date as 2031-12-24 or 2031-12-24T18:30, or leave it out"
        )
    return when


def _formulas(app: "Application", start: int) -> "Page":
    rows: list[tuple[object, ...]] = []
    if start < 0:
        rows.append(("formula", "step", "product", "set", "preset", "total", "unit"))
    for number in range(max(1, start), FORMULAS + 1):
        if len(rows) >= _ROWS:
            return rows, number
        for n, (product, amount, preset) in enumerate(read_formula(app.settings, number)):
            total = app.settings[formula_key(number, "total")]
            weights = tuple(_weight(app, digits) for digits in (amount, preset, total))
            rows.append((number, n + 1, product) + weights + (app.settings["scale.unit"],))
    return rows, None


def _products(app: "Application", start: int) -> "Page":
    rows: list[tuple[object, ...]] = [("product", "consumption", "stock", "in_flight", "unit")]
    for number in sorted(int(n) for n in app.ledger.products):
        row = app.ledger.product(number)
        stock = "" if row[STOCK] is None else _mass(app, row[STOCK])
        in_flight = _mass(app, app.in_flight.of(number))
        rows.append((number, _mass(app, row[USED]), stock, in_flight, app.settings["scale.unit"]))
    return rows, None


def _production(app: "Application", start: int) -> "Page":
    rows: list[tuple[object, ...]] = [("formula", "cycles", "made", "unit")] if start < 0 else []
    numbers = sorted(int(n) for n in app.ledger.formulas if int(n) >= start)
    for number in numbers[:_ROWS]:
        made, cycles = app.ledger.formula(number)
        rows.append((number, cycles, _mass(app, made), app.settings["scale.unit"]))
    return rows, numbers[_ROWS] if len(numbers) > _ROWS else None


def _last_batch(app: "Application", start: int) -> "Page":
    last = app.last
    rows: list[tuple[object, ...]] = [
        ("formula", "cycle", "step", "product", "set", "weight", "unit", "alarms")
    ]
    if last:
        parts = [["tare", "", None, last["tare"], last["before"]]] + last["steps"]
        parts.append(["gross", "", None, last["gross"], last["after"]])
        for step, product, amount, weight, alarms in parts:
            weights = ["" if w is None else decimal(w, last["decimals"]) for w in (amount, weight)]
            row = [last["formula"], last["cycle"], step, product] + weights
            rows.append(tuple(row + [last["unit"], _alarm_text(*alarms)]))
    return rows, None


_CHOICE = (("formula", ""), ("cycles", ""))
_STEP = (("formula", "1"), ("step", "1"), ("product", "1"), ("set", ""), ("preset", "0"))

# Nothing that stops a feed is ever locked.
COMMANDS: "dict[str, Command]" = {
    "start": (_start, APPLICATION, _CHOICE),
    "choose": (_choose, APPLICATION, _CHOICE),
    "pause": (lambda app: app.pause(), "", ()),
    "resume": (lambda app: app.resume(), APPLICATION, ()),
    "stop": (lambda app: app.stop(), "", ()),
    "accept": (lambda app: app.accept(), APPLICATION, ()),
    "confirm": (lambda app: app.confirm(), APPLICATION, ()),
    "mark-read": (lambda app: app.mark_read(), "", ()),
    "empty": (_empty, APPLICATION, ()),
    "refill": (_refill, APPLICATION, ()),
    "end-refill": (lambda app: app.end_refill(), APPLICATION, ()),
    "set-step": (_set_step, APPLICATION, _STEP),
    "delete-formula": (
        lambda app, n: write_formula(app.settings, _number("formula", n, FORMULAS), []),
        APPLICATION,
        (("formula", ""),),
    ),
    "set-stock": (_set_stock, APPLICATION, (("product", "1"), ("weight", ""))),
    "relearn": (
        lambda app, n: app.ledger.change(_number("product", n, PRODUCTS), LESSONS, 0),
        APPLICATION,
        (("product", "1"),),
    ),
    "clear": (_clear, APPLICATION, (("totals", ""), ("date", ""))),
}

TABLES: "dict[str, Table]" = {
    "formulas": _formulas,
    "products": _products,
    "production": _production,
    "last-batch": _last_batch,
}
FACE: "Face" = (view, COMMANDS, TABLES)
