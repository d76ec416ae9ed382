"""`steelyard records`."""

import click

from steelyard_tools.manage.client import Client, with_client


@click.command()
@click.argument("name", type=click.Choice(["alibi", "totals"]))
@with_client
def command(client: Client, name: str) -> None:
    """Print the alibi memory or the totals as CSV."""
    for page in client.pages("records", name=name):
        click.echo(page["csv"].replace("\r\n", "\n"), nl=False)
