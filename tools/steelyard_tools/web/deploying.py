"""What `steelyard deploy` does about the web page's password."""

import click

from steelyard_firmware import DATA_DIRECTORY
from steelyard_tools.deploy.install import Installer
from steelyard_tools.deploy.link import Link, evaluate
from steelyard_tools.web import password

_READ = f"""
from steelyard.settings.files import FileStore
from steelyard.settings.settings import Settings
has_password = bool(Settings(FileStore({DATA_DIRECTORY!r}))[{password.KEY!r}])
"""
NEW = "new"


def _asked(ctx: click.Context, param: click.Parameter, how: str | None) -> str | None:
    """It is never an argument, which would stay in the shell's history."""
    if how != "ask":
        return how
    return str(
        click.prompt(
            "Web password", hide_input=True, confirmation_prompt=True, value_proc=password.checked
        )
    )


option = click.option(
    "--web-password",
    type=click.Choice([NEW, "ask"]),
    callback=_asked,
    help="Replace the web page's password: with a random one, or with one that you type.",
)


def provide_password(link: Link, installer: Installer, wanted: str | None) -> None:
    """`wanted` is a password, or NEW. Without it, a board that has one keeps it."""
    if not wanted:
        link.run(_READ)
        if evaluate(link, "has_password"):
            return
    chosen = wanted if wanted and wanted != NEW else password.generate()
    if refusal := installer.apply_settings([(password.KEY, password.hashed(chosen))]):
        click.echo(f"The web password was not set: {refusal}.")
    elif chosen == wanted:
        click.echo("The web password is set.")
    else:
        click.echo(f"Web password: {chosen}  (write it down: it is shown only this once)")
