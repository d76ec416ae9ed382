"""The `steelyard` command."""

import importlib

import click

from steelyard import __version__

# Each module has a click command called `command`, or several in `COMMANDS`. It is imported only
# when needed.
_COMMANDS = {
    **dict.fromkeys(("tare", "zero", "clear-tare", "print"), "steelyard_tools.manage.daily"),
    "app": "steelyard_tools.manage.application",
    "calibrate": "steelyard_tools.manage.calibrate",
    "config": "steelyard_tools.manage.config",
    "doctor": "steelyard_tools.manage.doctor",
    "monitor": "steelyard_tools.manage.monitor",
    "record": "steelyard_tools.manage.record",
    "records": "steelyard_tools.manage.records",
    "deploy": "steelyard_tools.deploy.command",
    "eds": "steelyard_tools.eds.command",
    "emulator-image": "steelyard_tools.emulator.command",
    "replay": "steelyard_tools.replay.command",
    "sim": "steelyard_tools.sim.command",
    "workflows": "steelyard_tools.workflows.command",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = importlib.import_module(_COMMANDS[cmd_name])
        several = getattr(module, "COMMANDS", None)
        command: click.Command = several[cmd_name] if several else module.command
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly on this one
        except OSError as error:  # a full disk, a folder that cannot be written
            raise click.ClickException(str(error)) from error


@click.group(cls=_Commands)
@click.version_option(__version__)
def main() -> None:
    """Install, simulate and examine a Steelyard weight transmitter."""
