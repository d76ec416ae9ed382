"""The batching programs' commands and states."""

from steelyard.applications import batching
from steelyard.applications.batching.ledger import STOCK, USED
from steelyard.applications.batching.plan import (
    Unfit,
    formula_key,
    read_formula,
    within,
    write_formula,
)
from steelyard.instrument.applications import running
from steelyard.portable import const
from steelyard.profiles.laumas import EXCHANGE, NO_EXCHANGE
from steelyard.refusal import BAD_VALUE, Refused
from steelyard.settings.formula import FORMULAS, PRODUCTS, STEPS
from steelyard.settings.schema import APPLICATION
from steelyard.settings.units import digit_mass, rounded
from steelyard.weighing.scale import MAX_SHOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.applications.batching.application import Application
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

_FAILED = const(0xFFFF)
_READY = const(0x80)
_LARGEST = const(999_999_999)
_INITIAL_TARE = const(1005)
_FINAL_GROSS = const(1003)
_UNREAD = const(15)

# By Steelyard's alarm, the maker's code in a batch's data, and its instrument status.
_CODES = bytes((0, 1, 2, 3, 4, 14, 8, 9, 23, 22, 7, 13, 1, 25, 1, 1, 1, 12))
_ALARM_STATES = bytes((0, 7, 7, 7, 8, 7, 11, 15, 7, 24, 7, 7, 7, 31, 7, 7))
_PHASE_STATES = bytes((0, 7, 6, 29, 6, 6, 12, 12, 14))
_PAUSED = const(13)


def state(app: "Application") -> int:
    run = app.run
    if app.alarm or not run:
        return _ALARM_STATES[app.alarm]
    if run.paused:
        return _PAUSED
    if run.phase == batching.WAITING and not _unread(app):
        return _PHASE_STATES[batching.ENDING if run.cycle else batching.STARTING]
    return _PHASE_STATES[run.phase]


def obey(it: "Instrument", draft: "Draft", command: int) -> None:
    """What goes through the exchange registers tells of a failure in the last of them."""
    app: Application = running(it, "batching")
    if command in _ORDERS:
        if command not in (202, 204, 205, 250):
            it.locks.require_remote(APPLICATION)
        try:
            _ORDERS[command](app)
        except Unfit:
            pass  # it is an alarm
        return
    words = list(draft.notes.get(EXCHANGE, NO_EXCHANGE))
    words[9] = command
    try:
        if command in _WRITING:
            it.locks.require_remote(APPLICATION)
            _EXCHANGES[command - 1](app, words, True)
        elif command in _EXCHANGES:
            _EXCHANGES[command](app, words, False)
        else:
            words[9] = _FAILED
    except Refused:
        words[9] = _FAILED
    draft.notes[EXCHANGE] = tuple(words)


def _unread(app: "Application") -> bool:
    run = app.run
    return bool(run and run.phase == batching.WAITING and run.plan.handshake and app.ledger.unread)


def _long(words: "list[int]", at: int, highest: int) -> int:
    return within("value", words[at] << 16 | words[at + 1], 0, highest)


def _put(words: "list[int]", at: int, *values: int) -> None:
    for value in values:
        words[at], words[at + 1] = value >> 16, value & 0xFFFF
        at += 2


def _alarms(alarms: "list[int]") -> int:
    return sum(_CODES[alarm] << 8 * n for n, alarm in enumerate(alarms))


def _confirm(app: "Application") -> None:
    """A master may give it as soon as the state is 12, which includes the settling."""
    app.confirm(batching.SETTLING if app.settings["batch.confirm"] else batching.CONFIRMING)


def _formula(app: "Application", words: "list[int]", writes: bool) -> None:
    settings = app.settings
    steps = read_formula(settings, words[4])
    product, at, part = words[2], 0, 1
    if settings["batch.program"] != "products":
        part = within("kind of weight", words[2], 1, 2)
        product = steps[0][0] if steps else 1
    elif settings["batch.by_step"]:
        at = within("step", words[3], 1, STEPS) - 1
    else:
        within("step", words[3], 1, 1)
        products = [step[0] for step in steps]
        at = products.index(product) if product in products else sum(p < product for p in products)
        if product not in products:
            steps.insert(at, [product, 0, 0])
    steps += [[1, 0, 0] for _ in range(at + 1 - len(steps))]
    if writes or not settings["batch.by_step"]:
        within("product", product, 1, PRODUCTS)
    if not writes:
        _put(words, 0, steps[at][part])
        if settings["batch.program"] == "products":
            words[2] = steps[at][0]
        return
    _, amount, preset = step = steps[at]
    step[0], step[part] = product, _long(words, 0, MAX_SHOWN)
    if settings["batch.program"] == "products":
        step[2] = preset and max(0, preset + step[1] - amount)  # which a master cannot see
        steps = [step for step in steps if step[1] or settings["batch.by_step"]]
    write_formula(settings, words[4], steps)


def _setting(app: "Application", words: "list[int]", writes: bool, key: str) -> None:
    if writes:
        app.settings.update({key: _long(words, 0, _LARGEST)}, urgent=True)
    else:
        _put(words, 0, app.settings[key])


def _totals(app: "Application", words: "list[int]", writes: bool) -> None:
    ledger, number, which = app.ledger, words[2], within("total", words[3], 4 if writes else 1, 7)
    mass = digit_mass(app.settings)
    if ledger.unusable:
        raise Refused(BAD_VALUE, ledger.problem)
    if which in (2, 3) or (which == 1 and app.settings["batch.program"] != "products"):
        made, cycles = ledger.formula(within("formula", number, 1, FORMULAS))
        _put(words, 0, (cycles if which == 3 else rounded(made, mass)) % (_LARGEST + 1))
        return
    row = ledger.product(within("product", number, 1, PRODUCTS))
    stock = row[STOCK] or 0
    if which == 7:
        _setting(app, words, writes, f"batch_product{number}.least_stock")
    elif writes:
        given = _long(words, 0, _LARGEST) * mass
        stock = (given, stock + given, stock - given)[which - 4]
        ledger.change(number, STOCK, within("stock", stock, 0, _LARGEST * mass))
    else:
        _put(words, 0, rounded(row[USED] if which == 1 else stock, mass) % (_LARGEST + 1))


def _cleared(app: "Application", words: "list[int]", writes: bool) -> None:
    """With one product, consumption is by formula, and so is cleared with production."""
    by_product = (
        within("total", words[6], 1, 2) == 1 and app.settings["batch.program"] == "products"
    )
    when = app.ledger.cleared[0 if by_product else 1]
    words[:6] = [when[2], when[1], when[0] % 100] + when[3:]


def _choice(app: "Application", words: "list[int]", writes: bool) -> None:
    if writes:
        app.choose(words[0], _long(words, 1, _LARGEST))
    words[0] = app.ledger.chosen[0]
    _put(words, 1, app.ledger.chosen[1])


def _progress(app: "Application", words: "list[int]", writes: bool) -> None:
    _put(words, 0, *([app.run.cycle] + app.run.step[:3] if app.run else [0] * 4))
    words[8] = _CODES[app.alarm] or _unread(app) * _UNREAD


def _ready(app: "Application", words: "list[int]", writes: bool) -> None:
    words[0], words[9] = int(app.ledger.unread), _READY


def _batch(app: "Application", words: "list[int]", writes: bool) -> None:
    batch, asked = app.last, words[0]
    words[:9] = NO_EXCHANGE[:9]  # the echo of a failure has the bit for "ready" too
    found = [step for step in batch.get("steps", ()) if step[0] == asked]
    if batch and asked == _INITIAL_TARE:
        found = [[0, 0, 0, batch["tare"], batch["before"]]]
    elif batch and asked == _FINAL_GROSS:
        found = [[0, 0, 0, batch["gross"], batch["after"]]]
    elif batch and not found and 1 <= asked <= STEPS:
        found = [[0, 0, 0, 0, []]]
    if not found:
        raise Refused(BAD_VALUE, "there are no such data")
    _, product, amount, value, alarms = found[0]
    value = value or 0
    _put(words, 0, abs(value), amount, _alarms(alarms), 0)
    words[8], words[9] = product, _READY | (value < 0)


_ORDERS: "dict[int, Callable[[Application], None]]" = {
    201: lambda app: app.start(),
    202: lambda app: app.pause(),
    203: lambda app: app.resume(),
    204: lambda app: app.stop(),
    205: lambda app: app.stop(),
    206: lambda app: app.accept(batching.TARE),
    207: lambda app: app.accept(batching.TOLERANCE),
    208: lambda app: app.end_refill(),
    209: _confirm,
    250: lambda app: app.mark_read(),
}

_WRITING = (2001, 2003, 2021, 2031)  # each is one more than the command that reads
_EXCHANGES: "dict[int, Callable[[Application, list[int], bool], None]]" = {
    1114: _ready,
    2000: _formula,
    2002: lambda app, words, writes: _setting(app, words, writes, formula_key(words[2], "total")),
    2020: _totals,
    2022: _cleared,
    2030: _choice,
    2032: _progress,
    2100: _batch,
}
