"""`steelyard emulator-image`."""

import click

from steelyard_tools.emulator.image import PICO_IMAGE, ImageError


@click.command("emulator-image")
@click.option("--from", "source", metavar="FILE|URL", help="Take it from here instead.")
def command(source: str | None) -> None:
    """Download the emulated Pico's MicroPython image from micropython.org, and check it."""
    if source is None:
        try:
            click.echo(f"Already there: {PICO_IMAGE.cached()}")
            return
        except ImageError:
            source = PICO_IMAGE.url
    click.echo(f"Reading {source}")
    try:
        click.echo(f"Checked and saved: {PICO_IMAGE.fetch(source)}")
    except ImageError as error:
        raise click.ClickException(str(error)) from error
