"""`steelyard record`."""

import contextlib
import itertools
import statistics
from collections.abc import Iterator
from typing import TextIO

import click

from steelyard_tools.manage.client import Client, with_client
from steelyard_tools.manage.samples import SampleStream


@click.command()
@click.argument("file", type=click.File("x", lazy=True), default="-")
@click.option("--seconds", type=click.FloatRange(0, min_open=True), help="Or until Ctrl-C.")
@click.option(
    "--every",
    type=click.FloatRange(0, 600, min_open=True),
    metavar="SECONDS",
    help="One row for so long, with the median: for a log of days.",
)
@with_client
def command(client: Client, file: TextIO, seconds: float | None, every: float | None) -> None:
    """Write raw converter counts, and any temperature, to a new FILE. `replay` reads it."""
    stream = SampleStream(client)
    warm = client.call("info").get("thermometer", False)
    heading = "time_s,raw" + ",temperature_c" * warm + "\n"
    timely = itertools.takewhile(lambda sample: not seconds or sample[0] < seconds, stream)
    count = 0
    with contextlib.suppress(KeyboardInterrupt):
        for time_s, counts in _medians(timely, every) if every else timely:
            celsius = "" if stream.celsius is None else f"{stream.celsius:.2f}"
            file.write(
                heading * (not count) + f"{time_s:.4f},{counts}" + f",{celsius}" * warm + "\n"
            )
            count += 1
            if every:
                file.flush()
    click.echo(f"{count} samples, {stream.gaps} missing", err=True)


def _medians(samples: Iterator[tuple[float, int]], every: float) -> Iterator[tuple[float, int]]:
    for n, group in itertools.groupby(samples, lambda sample: sample[0] // every):
        yield n * every, statistics.median_low(counts for _, counts in group)
