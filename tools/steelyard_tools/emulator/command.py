"""`steelyard emulator-image`."""

import click

from steelyard_tools.emulator.image import IMAGES, PICO_IMAGE, ImageError


@click.command("emulator-image")
@click.argument("name", type=click.Choice(list(IMAGES)), default=PICO_IMAGE.key)
@click.option("--from", "source", metavar="FILE|URL", help="Take it from here instead.")
def command(name: str, source: str | None) -> None:
    """Download a runtime's image from its makers, and check it. The default is micropython-1.25."""
    image = IMAGES[name]
    if source is None:
        try:
            click.echo(f"Already there: {image.cached()}")
            return
        except ImageError:
            source = image.url
    click.echo(f"Reading {source}")
    try:
        click.echo(f"Checked and saved: {image.fetch(source)}")
    except ImageError as error:
        raise click.ClickException(str(error)) from error
