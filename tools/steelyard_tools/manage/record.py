"""`steelyard record`."""

import contextlib
from typing import TextIO

import click

from steelyard_tools.manage.client import Client, with_client
from steelyard_tools.manage.samples import SampleStream


@click.command()
@click.argument("file", type=click.File("x", lazy=True), default="-")
@click.option("--seconds", type=click.FloatRange(0, min_open=True), help="Or until Ctrl-C.")
@with_client
def command(client: Client, file: TextIO, seconds: float | None) -> None:
    """Write raw converter counts to a new FILE, as `steelyard replay` reads them."""
    stream = SampleStream(client)
    count = 0
    with contextlib.suppress(KeyboardInterrupt):
        for time_s, counts in stream:
            if seconds and time_s >= seconds:
                break
            file.write(("" if count else "time_s,raw\n") + f"{time_s:.4f},{counts}\n")
            count += 1
    click.echo(f"{count} samples, {stream.gaps} missing", err=True)
