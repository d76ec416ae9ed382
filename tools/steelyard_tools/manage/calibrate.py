"""`steelyard calibrate`."""

import contextlib
import re
import time
from collections.abc import Callable
from typing import TypeVar

import click

from steelyard import refusal
from steelyard.refusal import Refused
from steelyard.settings import text
from steelyard.settings.kinds import MAX_POINTS
from steelyard.settings.schema import find
from steelyard.settings.units import NANOGRAMS, rounded
from steelyard.weighing.curve import PVV_PER_MVV
from steelyard.weighing.scale import MAX_SHOWN
from steelyard_tools.manage import remote_settings, rescale, unloaded, wiring_faults
from steelyard_tools.manage.client import Client, Message, Refusal, with_client
from steelyard_tools.manage.remote_settings import shown

_TRIES = 3
_NO_CHANGE_COUNTS = 300
_PATIENCE = 6  # times the connection's time-out: 30 s by default
T = TypeVar("T")


def _mass(written: str) -> tuple[int, str]:
    """Nanograms, and the unit that it was written in."""
    try:
        plain = text.pointed(written.strip().lower())
    except ValueError as error:
        raise click.BadParameter(f"'{written}': {error.args[1]}") from None
    found = re.fullmatch(r"(-?\d*\.?\d+) *(t|kg|g|lb)", plain)
    if not found:
        raise click.BadParameter(f"write '{written}' with a point and its unit, such as 2.5kg")
    try:
        return text.scaled(found[1], NANOGRAMS[found[2]]), found[2]
    except ValueError:
        raise click.BadParameter(f"'{written}' has too many decimals") from None


def _format(capacity: str, division: str) -> dict[str, str]:
    """The scale shows the unit of the capacity."""
    most, unit = _mass(capacity)
    step = _mass(division)[0]
    for decimals in range(5):
        digit = NANOGRAMS[unit] // 10**decimals
        if not step % digit and find("scale.division").allows(step // digit):
            if most % digit or not step <= most <= MAX_SHOWN * digit:
                raise click.BadParameter(
                    f"six digits cannot show {capacity} in steps of {division}"
                )
            values = {"unit": unit, "decimals": decimals, "division": step // digit}
            return {f"scale.{k}": str(v) for k, v in {**values, "capacity": most // digit}.items()}
    raise click.BadParameter(f"a division is 1, 2 or 5 times a power of ten, 0.0001 to 500 {unit}")


def _given_or_asked(
    given: str | None, question: str, default: str | None, read: Callable[[str], T]
) -> T:
    answer: T = read(given) if given else click.prompt(question, default, value_proc=read)
    return answer


def _checked(written: str) -> str:
    _mass(written)
    return written


def _steady(client: Client) -> Message:
    began = time.monotonic()
    told = False
    while not (status := client.call("status"))["signal_stable"]:
        waited = (time.monotonic() - began) / client.timeout_s
        if status["counts"] is None and waited > 0.5:
            raise click.ClickException(wiring_faults.cause(status["state"]))
        if waited > _PATIENCE:
            raise click.ClickException(
                "The signal does not settle. Is there a draught? Try steelyard doctor."
            )
        if not told:
            click.echo("Waiting for a steady signal...")
            told = True
        time.sleep(0.1)
    return status


def _reading(client: Client) -> str:
    """A save can interrupt the converter for a moment."""
    deadline = time.monotonic() + client.timeout_s
    while (status := client.call("status"))["counts"] is None and time.monotonic() < deadline:
        time.sleep(0.1)
    return shown(status)


def _capture(client: Client, instruction: str, point: int, weight: str = "") -> Message:
    """The result, with the counts that were captured."""
    click.prompt(f"{instruction}, then press Enter", "", show_default=False, prompt_suffix=" ")
    for attempt in range(_TRIES):
        counts = _steady(client)["counts"]
        try:
            return {**client.call("capture", point=point, weight=weight), "counts": counts}
        except Refusal as error:
            if error.reason != refusal.UNSTABLE or attempt == _TRIES - 1:
                raise
    raise AssertionError


def _capture_point(client: Client, point: int, weight: str, before: int) -> int:
    for _ in range(_TRIES):
        try:
            result = _capture(client, f"Put {weight} on the scale", point, weight)
        except Refusal as error:
            if error.reason not in (refusal.TOO_LITTLE_SIGNAL, refusal.POINT_OUT_OF_ORDER):
                raise
            change = abs((client.call("status")["counts"] or before) - before)
            if change < _NO_CHANGE_COUNTS:
                click.echo(
                    "The signal has not changed. Is the weight on, the platter free to move,"
                )
                click.echo("and the cell wired to A+ and A-?")
            elif error.reason == refusal.TOO_LITTLE_SIGNAL:
                click.echo(f"That is too little load: {change} counts, or under one a division.")
            else:
                click.echo(
                    "That signal does not follow on from the points before. Is it that weight?"
                )
            continue
        for advice in result["advice"]:
            click.echo(advice)
        return int(result["counts"])
    raise click.ClickException("The calibration was given up. Try steelyard doctor.")


def _choose_format(
    client: Client, capacity: str | None, division: str | None
) -> tuple[str, dict[str, str]]:
    """The capacity, the settings that show it, and those that keep other weights as they are."""
    present = remote_settings.fetch(client)
    calibrated = client.call("info")["signal_per_d"] is not None

    def usual(key: str) -> str | None:
        weight = remote_settings.meaning("scale.capacity", present[key], present)
        return weight if calibrated else None

    most = _given_or_asked(capacity, "Capacity, such as 10kg", usual("scale.capacity"), _checked)
    values = _given_or_asked(
        division, "Division, such as 1g", usual("scale.division"), lambda d: _format(most, d)
    )
    kept, lines = rescale.keeping(rescale.affected(present, values))
    if kept:
        click.echo(f"These are converted to the new display: {', '.join(kept)}")
    for line in lines + rescale.doubtful(present, values):
        click.echo(line)
    return most, values | kept


def _with_weights(
    client: Client, capacity: str | None, division: str | None, weights: tuple[str, ...]
) -> str:
    """Returns the last weight, which is still on the scale."""
    most, values = _choose_format(client, capacity, division)
    weights = weights or (_given_or_asked(None, "Your known weight, such as 5kg", None, _checked),)
    for weight in weights:
        if not 0 < abs(_mass(weight)[0]) <= _mass(most)[0]:
            raise click.BadParameter(f"{weight} must be above 0, and within the capacity")
    remote_settings.stage(client, values)
    counts = _capture(client, "Empty the scale", 0)["counts"]
    for point, weight in enumerate(weights, 1):
        counts = _capture_point(client, point, weight.strip(), counts)
    client.call("save")
    return weights[-1]


def _measure(client: Client, instruction: str) -> int:
    """The steady signal, in pV/V."""
    click.prompt(f"{instruction}, then press Enter", "", show_default=False, prompt_suffix=" ")
    counts = _steady(client)["counts"]
    return rounded(counts * PVV_PER_MVV, client.call("info")["counts_per_mvv"])


def _measure_present(client: Client, load: str | None) -> tuple[int, int]:
    """The signal, and the load that gives it."""
    mass = _mass(load)[0] if load else 0
    return _measure(client, f"Leave {load} on the scale" if load else "Empty the scale"), mass


def _from_data_sheet(
    client: Client, mvv: str | None, rated: str | None, cells: int, load: str | None
) -> dict[str, str]:
    def sensitivity(written: str) -> int:
        with contextlib.suppress(Refused):
            if value := text.parse("calibration.cell_mvv", written, {}):
                return int(value)
        raise click.BadParameter(f"'{written}' is no sensitivity in mV/V, such as 2 or 1.9985")

    def capacity(written: str) -> int:
        if _mass(written)[0] <= 0:
            raise click.BadParameter("a cell's capacity is above 0, such as 500kg")
        return _mass(written)[0] * cells

    steps = _given_or_asked(mvv, "The cell's mV/V, such as 2", None, sensitivity)
    mass = _given_or_asked(rated, "One cell's capacity, such as 500kg", None, capacity)
    return unloaded.from_data_sheet(steps, mass, *_measure_present(client, load))


def _from_change(client: Client, change: str, load: str | None) -> dict[str, str]:
    mass = _mass(change)[0]
    if not mass:
        raise click.BadParameter("it cannot be 0", param_hint="--change")
    before, present = _measure_present(client, load)
    after = _measure(client, f"Add {change}" if mass > 0 else f"Take out {change.lstrip(' -')}")
    counts = abs(after - before) * client.call("info")["counts_per_mvv"] // PVV_PER_MVV
    if counts < _NO_CHANGE_COUNTS:
        raise click.ClickException(
            f"The signal changed by only {counts} counts. Nothing was saved."
        )
    return unloaded.from_change(before, after, mass, present)


def _new_zero(client: Client, load: str | None) -> dict[str, str]:
    if client.call("info")["signal_per_d"] is None:
        raise click.ClickException("There is no span to keep yet. Calibrate without --zero-only.")
    values = unloaded.parsed(remote_settings.fetch(client))
    return unloaded.with_new_zero(values, *_measure_present(client, load))


@click.command()
@click.option("--capacity", metavar="WEIGHT", help="Such as 10kg. The scale shows this unit.")
@click.option("--division", metavar="WEIGHT", help="The display's step, such as 1g.")
@click.option("--weight", "weights", multiple=True, metavar="WEIGHT", help="A known load; up to 8.")
@click.option(
    "--cell-mvv", metavar="NUMBER", help="From the cell's data sheet; the mean of several."
)
@click.option("--cell-capacity", metavar="WEIGHT", help="From the data sheet: that of one cell.")
@click.option("--cells", type=click.IntRange(1, 64), help="How many are joined to the converter.")
@click.option("--change", metavar="WEIGHT", help="A known addition; or a removal, such as -500kg.")
@click.option("--zero-only", is_flag=True, help="Keep the span.")
@click.option("--present-load", metavar="WEIGHT", help="What is on it, if it cannot be emptied.")
@with_client
def command(
    client: Client,
    capacity: str | None,
    division: str | None,
    weights: tuple[str, ...],
    cell_mvv: str | None,
    cell_capacity: str | None,
    cells: int | None,
    change: str | None,
    zero_only: bool,
    present_load: str | None,
) -> None:
    """Calibrate, step by step: with known weights, or without. Nothing changes until the end."""
    by_data_sheet = bool(cell_mvv or cell_capacity or cells)
    if sum((bool(weights), by_data_sheet, bool(change), zero_only)) > 1:
        raise click.UsageError("Give only one of --weight, --cell-mvv, --change and --zero-only.")
    if zero_only and (capacity or division):
        raise click.UsageError("--zero-only keeps the capacity and the division.")
    if len(weights) > MAX_POINTS:
        raise click.BadParameter(f"there can be {MAX_POINTS} at most", param_hint="--weight")
    if by_data_sheet or change or zero_only:
        values = {} if zero_only else _choose_format(client, capacity, division)[1]
        if zero_only:
            values |= _new_zero(client, present_load)
        elif change:
            values |= _from_change(client, change, present_load)
        else:
            values |= _from_data_sheet(client, cell_mvv, cell_capacity, cells or 1, present_load)
        remote_settings.stage(client, values)
        client.call("save")
        click.echo(f"Saved. The scale reads {_reading(client)}.")
        return
    if present_load:
        raise click.UsageError("--present-load goes with --cell-mvv, --change or --zero-only.")
    weight = _with_weights(client, capacity, division, weights)
    click.echo(f"Saved. With {weight} on, the scale reads {_reading(client)}.")
    try:
        click.prompt(
            "To check, put another load on or empty it, then press Enter",
            "",
            show_default=False,
            prompt_suffix=" ",
        )
    except click.Abort:
        return  # the calibration stands
    click.echo(f"It reads {shown(_steady(client))}.")
