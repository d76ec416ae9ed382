"""Options that several commands share."""

import difflib

import click

from steelyard.settings.schema import keys


def _assignments(
    ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]
) -> list[tuple[str, str]]:
    pairs = []
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise click.BadParameter(f"'{text}' is not of the form KEY=VALUE")
        if key not in keys():
            nearest = difflib.get_close_matches(key, keys(), 1)
            hint = f"; did you mean {nearest[0]}?" if nearest else ""
            raise click.BadParameter(f"there is no setting called {key}{hint}")
        pairs.append((key, value))
    return pairs


set_option = click.option(
    "--set",
    "assignments",
    metavar="KEY=VALUE",
    multiple=True,
    callback=_assignments,
    help="Change a setting as the owner, whatever the locks. May be repeated.",
)
