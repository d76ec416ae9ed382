"""`steelyard tare`, `zero`, `clear-tare` and `print`."""

import time

import click

from steelyard.refusal import Refused
from steelyard_tools.manage.client import Client, Refusal, with_shared_client
from steelyard_tools.manage.remote_settings import shown

_DONE = {"tare": "Tared", "zero": "Zeroed", "clear-tare": "Tare cleared", "print": "Printed"}
_HELP = {
    "tare": "Take the present load as the tare.",
    "zero": "Set the gross weight to zero.",
    "clear-tare": "Go back to the gross weight.",
    "print": "Send a ticket to the printer's port.",
}
_LONGEST_WAIT_S = 65  # `motion.wait_ms` is a minute at most


def give(client: Client, name: str) -> str:
    """Returns what has happened, in words. Raises Refusal, also if that comes after a wait."""
    waited = client.call("command", name=name)["waiting"]
    deadline = time.monotonic() + _LONGEST_WAIT_S
    while (status := client.call("status")).get("waiting") and waited:
        if time.monotonic() > deadline:
            raise click.ClickException(f"It still waits for a weight: {shown(status)}.")
        time.sleep(0.1)
    if waited and (reason := status.get("refusal")):
        raise Refusal(str(Refused(reason)), reason)
    return f"{_DONE[name]}. The scale reads {shown(status)}."


def _command(name: str) -> click.Command:
    @click.command(name, help=_HELP[name])
    @with_shared_client
    def command(client: Client) -> None:
        click.echo(give(client, name))

    return command


COMMANDS = {name: _command(name) for name in _HELP}
