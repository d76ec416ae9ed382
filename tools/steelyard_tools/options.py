"""Options that several commands share."""

import difflib
import functools

import click

from steelyard.settings.schema import keys


@functools.cache
def _keys() -> list[str]:
    return keys()


def unknown_key(key: str) -> str:
    """What to say if there is no such setting; otherwise nothing."""
    if key in _keys():
        return ""
    nearest = difflib.get_close_matches(key, _keys(), 1)
    return f"there is no setting called {key}" + (
        f"; did you mean {nearest[0]}?" if nearest else ""
    )


def assignments(
    ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]
) -> list[tuple[str, str]]:
    pairs = []
    for text in texts:
        key, equals, value = text.partition("=")
        key = key.strip()
        if not equals:
            raise click.BadParameter(f"'{text}' is not of the form KEY=VALUE")
        if problem := unknown_key(key):
            raise click.BadParameter(problem)
        pairs.append((key, value))
    return pairs


set_option = click.option(
    "--set",
    "assignments",
    metavar="KEY=VALUE",
    multiple=True,
    callback=assignments,
    help="Change a setting as the owner, whatever the locks. May be repeated.",
)
