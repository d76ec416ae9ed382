"""`steelyard calibrate`."""

import re
import time
from collections.abc import Callable
from typing import TypeVar

import click

from steelyard import refusal
from steelyard.settings import text
from steelyard.settings.kinds import MAX_POINTS
from steelyard.settings.schema import find
from steelyard.settings.units import NANOGRAMS
from steelyard.weighing.scale import MAX_SHOWN
from steelyard_tools.manage import remote_settings, wiring_faults
from steelyard_tools.manage.client import Client, Message, Refusal, with_client
from steelyard_tools.manage.monitor import shown

_TRIES = 3
_NO_CHANGE_COUNTS = 300
_PATIENCE = 6  # times the connection's time-out: 30 s by default
T = TypeVar("T")


def _mass(written: str) -> tuple[int, str]:
    """Nanograms, and the unit that it was written in."""
    found = re.fullmatch(r"(-?\d*\.?\d+) *(t|kg|g|lb)", written.strip().lower())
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


def _calibrate(
    client: Client, capacity: str | None, division: str | None, weights: tuple[str, ...]
) -> str:
    """Returns the last weight, which is still on the scale."""
    present = remote_settings.fetch(client)
    calibrated = client.call("info")["signal_per_d"] is not None

    def usual(key: str) -> str | None:
        weight = remote_settings.meaning("scale.capacity", present[key], present)
        return weight if calibrated else None

    most = _given_or_asked(capacity, "Capacity, such as 10kg", usual("scale.capacity"), _checked)
    values = _given_or_asked(
        division, "Division, such as 1g", usual("scale.division"), lambda d: _format(most, d)
    )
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


@click.command()
@click.option("--capacity", metavar="WEIGHT", help="Such as 10kg. The scale shows this unit.")
@click.option("--division", metavar="WEIGHT", help="The display's step, such as 1g.")
@click.option("--weight", "weights", multiple=True, metavar="WEIGHT", help="A known load; up to 8.")
@with_client
def command(
    client: Client, capacity: str | None, division: str | None, weights: tuple[str, ...]
) -> None:
    """Calibrate with known weights, step by step. Nothing changes until the last is measured."""
    if len(weights) > MAX_POINTS:
        raise click.BadParameter(f"there can be {MAX_POINTS} at most", param_hint="--weight")
    weight = _calibrate(client, capacity, division, weights)
    click.echo(f"Saved. With {weight} on, the scale reads {shown(client.call('status'))}.")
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
