"""`steelyard config`."""

from collections.abc import Mapping
from pathlib import Path
from typing import BinaryIO

import click

from steelyard.settings import schema, text
from steelyard_tools.manage import backup, remote_settings, rescale
from steelyard_tools.manage.client import Client, Refusal, with_client
from steelyard_tools.options import assignments, unknown_key
from steelyard_tools.replay.table import FileProblem


@click.group()
def command() -> None:
    """Read, change, back up and restore the settings."""


def _is_default(key: str, value: str | None) -> bool:
    return not unknown_key(key) and value == text.written(
        schema.find(key), schema.find(key).default
    )


@command.command("list")
@click.argument("prefix", default="")
@click.option("--changed", is_flag=True, help="Only those that differ from their default.")
@with_client
def list_settings(client: Client, prefix: str, changed: bool) -> None:
    """Show every setting, or those whose key begins with PREFIX."""
    texts = remote_settings.fetch(client)
    chosen = {key: value for key, value in texts.items() if key.startswith(prefix)}
    if not chosen:
        raise click.BadParameter(unknown_key(prefix), param_hint="PREFIX")
    for key, value in chosen.items():
        if not (changed and _is_default(key, value)):
            weight = remote_settings.meaning(key, value, texts)
            shown = "(secret)" if value is None else value
            click.echo(f"{key} = {shown}" + (f"  ({weight})" if weight else ""))


@command.command()
@click.argument("key")
@with_client
def get(client: Client, key: str) -> None:
    """Print the value of one setting."""
    texts = remote_settings.fetch(client, secrets=True)
    if key not in texts:
        raise click.BadParameter(unknown_key(key) or f"{key} is internal", param_hint="KEY")
    click.echo(texts[key])


def _stage(client: Client, values: Mapping[str, str]) -> list[list[str]]:
    try:
        return remote_settings.stage(client, values)
    except Refusal as error:
        raise click.ClickException(f"{error.message}\nNothing was changed.") from error


def _apply(
    client: Client,
    changes: list[list[str]],
    present: remote_settings.Texts,
    ask: bool = False,
    dry_run: bool = False,
) -> None:
    """`changes` have been staged."""
    coming = present | {key: new for key, _, new in changes}
    for key, old, new in changes:
        weight = remote_settings.meaning(key, new, coming)
        click.echo(f"{key}: {old} -> {new}" + (f"  ({weight})" if weight else ""))
    if not changes:
        click.echo("Nothing differs.")
    elif not dry_run:
        if ask:
            click.confirm("Apply these changes?", abort=True)
        client.call("save")
        click.echo("Saved.")


@command.command("set")
@click.argument("pairs", metavar="KEY=VALUE...", nargs=-1, required=True, callback=assignments)
@click.option(
    "--keep-weights", is_flag=True, help="With a new unit or decimals, convert the stored weights."
)
@with_client
def set_settings(client: Client, pairs: list[tuple[str, str]], keep_weights: bool) -> None:
    """Change settings: all of them, or none."""
    values = dict(pairs)
    present = remote_settings.fetch(client)
    changes = _stage(client, values)
    stored = rescale.affected(present, values)
    lines = [f"{each.key} now means {each.unconverted}, not {each.was}." for each in stored]
    if stored and keep_weights:
        kept, lines = rescale.keeping(stored)
        changes = _stage(client, values | kept)
    elif stored:
        back = " ".join(f"{key}={present[key]}" for key in remote_settings.FORMAT_KEYS)
        lines.append(f"To keep them instead, set {back}, and repeat this with --keep-weights.")
    _apply(client, changes, present)
    for line in lines + rescale.doubtful(present, values):
        click.echo(line)


@command.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path), required=False)
@click.option("--secrets", is_flag=True, help="Include passwords.")
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@with_client
def export(client: Client, file: Path | None, secrets: bool, force: bool) -> None:
    """Write all settings, with the calibration, to FILE or standard output."""
    if file and file.exists() and not force:
        raise click.ClickException(f"{file} exists. Give another name, or --force.")
    if problem := client.call("info")["problem"]:
        raise click.ClickException(f"These would not be your settings, since {problem}")
    content = backup.render(remote_settings.fetch(client, secrets), secrets)
    if file:
        file.touch()
        if secrets:
            file.chmod(0o600)
        file.write_text(content, "utf-8")
    else:
        click.echo(content, nl=False)


@command.command("import")
@click.argument("file", type=click.File("rb"))
@click.option("--yes", is_flag=True, help="Do not ask.")
@click.option("--dry-run", is_flag=True, help="Only show the differences.")
@with_client
def import_settings(client: Client, file: BinaryIO, yes: bool, dry_run: bool) -> None:
    """Restore the settings in FILE: all of them, or none. Those it lacks stay as they are."""
    try:
        values = backup.read(file)
    except FileProblem as error:
        raise click.ClickException(f"{file.name}: {error}") from error
    present = remote_settings.fetch(client, secrets=True)
    differing = {key: value for key, value in values.items() if value != present.get(key)}
    _apply(client, _stage(client, differing), present, ask=not yes, dry_run=dry_run)
