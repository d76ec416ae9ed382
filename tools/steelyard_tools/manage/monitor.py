"""`steelyard monitor`."""

import contextlib
import itertools
import json
import sys
import time
from datetime import datetime

import click

from steelyard.settings.text import decimal
from steelyard_tools.manage import daily, keys
from steelyard_tools.manage.client import Client, Message, Refusal, with_shared_client
from steelyard_tools.manage.remote_settings import shown
from steelyard_tools.manage.tracebacks import named

_WEIGHTS = ("weight", "gross", "net", "tare", "flow")
_FLAGS = {"stable": "stable", "centre_zero": "zero", "net_mode": "net"}
_KEYS = {"t": "tare", "z": "zero", "c": "clear-tare", "p": "print"}
_COLUMNS = ("time", *_WEIGHTS, "unit", *_FLAGS, "state")


def _row(status: Message) -> Message:
    row = {name: status.get(name) for name in _COLUMNS}
    row["time"] = datetime.now().astimezone().isoformat(timespec="milliseconds")
    return row


def _csv(status: Message) -> str:
    row = _row(status)
    row |= {w: "" if row[w] is None else decimal(row[w], status["decimals"]) for w in _WEIGHTS}
    row |= {flag: int(row[flag]) for flag in _FLAGS}
    return ",".join(map(str, row.values()))


def _json(status: Message) -> str:
    row = _row(status)
    row |= {w: row[w] / 10 ** status["decimals"] for w in _WEIGHTS if row[w] is not None}
    return json.dumps(row)


def _text(status: Message) -> str:
    return f"{shown(status):>16}  " + " ".join(
        word for flag, word in _FLAGS.items() if status[flag]
    )


def _obey(client: Client, key: str) -> None:
    if key in _KEYS:
        try:
            client.on_log(daily.give(client, _KEYS[key]))
        except Refusal as error:
            client.on_log(f"Refused: {error.message}")


@click.command()
@click.option("--csv", "form", flag_value="csv", help="A line of CSV for each reading.")
@click.option("--json", "form", flag_value="json", help="A line of JSON for each reading.")
@click.option("--interval", type=click.FloatRange(0, 86400), default=0.2, metavar="SECONDS")
@click.option("--count", type=click.IntRange(1), help="Stop after so many, and not at Ctrl-C.")
@with_shared_client
def command(client: Client, form: str | None, interval: float, count: int | None) -> None:
    """Show the live weight, or log it. What the board logs goes to standard error."""
    render = {"csv": _csv, "json": _json}.get(form or "", _text)
    live = render is _text and sys.stdout.isatty()
    client.on_log = lambda line: click.echo("\r" * live + named(line).ljust(48 * live), err=True)
    if form == "csv":
        click.echo(",".join(_COLUMNS))
    due = time.monotonic()
    attended = live and sys.stdin.isatty()
    if attended:
        click.echo(", ".join(f"{key} {name}" for key, name in _KEYS.items()) + ", Ctrl-C ends")
    keyboard = keys.pressed() if attended else contextlib.nullcontext(str)
    with contextlib.suppress(KeyboardInterrupt), keyboard as next_key:
        for _ in range(count) if count else itertools.count():
            time.sleep(max(0, due - time.monotonic()))
            due = max(due, time.monotonic() - interval) + interval
            _obey(client, next_key().lower())
            line = render(client.call("status"))
            click.echo(f"\r{line:<48}" if live else line.rstrip(), nl=not live)
    if live:
        click.echo()
