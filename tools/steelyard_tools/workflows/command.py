"""`steelyard workflows`."""

import base64
import zlib
from pathlib import Path

import click

from steelyard.applications.workflows import program
from steelyard.applications.workflows.application import HUNG_KEY
from steelyard.refusal import NOT_SAVED, Refused
from steelyard.settings.files import FileStore
from steelyard.settings.settings import Settings
from steelyard.ui.applications.workflows import PIECE_BYTES
from steelyard_tools.manage.client import Client, Refusal, Unreachable, with_client
from steelyard_tools.workflows import checking, reading

_COMPILE_S = 15  # a board compiles the file, and a watchdog may have to end that

_force = click.option(
    "--force", is_flag=True, help="Replace a stored file that is damaged or from a newer release."
)


def checked(name: str) -> tuple[str, str]:
    """The name and source of a file, or of a shipped one. Raises ClickException if it is wrong."""
    path = reading.find(name)
    source = reading.source_of(path)
    if found := checking.problems(source):
        lines = [f"{path.name}{f', line {at}' if at else ''}: {text}" for at, text in found]
        raise click.ClickException("\n       ".join(lines))
    return path.name.encode("ascii", "replace").decode()[:40], source


def install_in_state(file: str, state: Path) -> None:
    """For a simulator that is about to start."""
    name, source = checked(file)
    store = FileStore(str(state))
    try:
        if program.read(store) != (name, source.encode()):
            program.write(store, name, source)
            settings = Settings(store)
            if settings[HUNG_KEY]:
                settings.update({HUNG_KEY: 0}, urgent=True)
    except Refused as refused:
        raise click.ClickException(f"{state}: {refused}") from refused


@click.group()
def command() -> None:
    """Check, install and read back a file of workflows. `steelyard app` operates them.

    In place of FILE, you can name one that comes with Steelyard: checkweigher, counting or filler.
    """


@command.command()
@click.argument("file")
def check(file: str) -> None:
    """Look for mistakes in FILE, without a board and without running it."""
    checked(file)
    click.echo("No mistakes found.")


@command.command()
@click.argument("file", callback=lambda ctx, param, name: checked(name))
@_force
@with_client
def install(client: Client, file: tuple[str, str], force: bool) -> None:
    """Check FILE, put it on the board in place of the old one, and start it."""
    name, source = file
    _store(client, name, source.encode(), force)
    click.echo(f"Installed {name}. To see it run: steelyard app")


@command.command()
@_force
@with_client
def remove(client: Client, force: bool) -> None:
    """Stop the workflows, and remove their file from the board."""
    _store(client, "", b"", force)
    click.echo("Removed.")


@command.command()
@with_client
def show(client: Client) -> None:
    """Print the file that is on the board."""
    data = b"".join(base64.b64decode(page["data"]) for page in client.pages("code"))
    if not data:
        raise click.ClickException("No workflow file is installed.")
    click.echo(data, nl=False)


@command.command()
@click.argument("name", type=click.Choice(list(reading.SHIPPED)))
def example(name: str) -> None:
    """Print a file that comes with Steelyard, as a start for your own."""
    click.echo(reading.SHIPPED[name].read_bytes(), nl=False)


def _store(client: Client, name: str, data: bytes, force: bool) -> None:
    for start in range(0, len(data) or 1, PIECE_BYTES):
        piece = base64.b64encode(data[start : start + PIECE_BYTES]).decode()
        client.call("code", start=start, data=piece)
    client.timeout_s = max(client.timeout_s, _COMPILE_S)
    try:
        client.call("code", name=name, crc=zlib.crc32(data), force=force)
    except Unreachable as error:
        advice = "If the file's top level never ends, the board has reset, and kept the old file."
        raise Unreachable(f"{error.message}\n{advice}") from error
    except Refusal as refusal:
        stored = refusal.reason == NOT_SAVED and "stored" in refusal.message
        advice = "--force replaces it." if stored else "`steelyard app` shows what is running."
        raise Refusal(f"{refusal.message}\n{advice}", refusal.reason) from refusal
