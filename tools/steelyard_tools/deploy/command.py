"""`steelyard deploy`."""

import contextlib
import functools
from collections.abc import Callable, Sequence
from pathlib import Path

import click
from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn
from serial.tools.list_ports import comports

from steelyard.settings.schema import find
from steelyard_tools.compiler.cross import bytecode_fits
from steelyard_tools.deploy import DeployError, files, room, wiring
from steelyard_tools.deploy.circuitpython import command as circuitpython
from steelyard_tools.deploy.converters import CONVERTERS
from steelyard_tools.deploy.install import USB_LIBRARY, Installer, Plan
from steelyard_tools.deploy.link import Link, SerialLink
from steelyard_tools.deploy.ports import find_board
from steelyard_tools.deploy.processors import recognise
from steelyard_tools.options import set_option
from steelyard_tools.web import deploying


@click.command("deploy")
@click.option("--port", help="The board's serial port. A single Pico is found without it.")
@click.option(
    "--drive",
    type=click.Path(file_okay=False, path_type=Path),
    help="Install on CircuitPython, whose CIRCUITPY drive is mounted here.",
)
@click.option("--board", type=click.Choice(wiring.board_names()), help="Use this board's wiring.")
@click.option(
    "--wiring",
    "wiring_file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Use your own wiring file.",
)
@click.option("--converter", type=click.Choice(list(CONVERTERS)), help="The chip fitted.")
@click.option(
    "--usb-port",
    type=click.Choice([*wiring.PORTS, "none"]),
    help="Put this port on a second USB serial port.",
)
@deploying.option
@set_option
@click.option(
    "--timeout",
    type=click.FloatRange(0, min_open=True),
    default=30,
    show_default=True,
    metavar="SECONDS",
    help="How long to wait for each answer from the board. A start gets four times that.",
)
def command(
    port: str | None,
    drive: Path | None,
    board: str | None,
    wiring_file: Path | None,
    converter: str | None,
    usb_port: str | None,
    web_password: str | None,
    assignments: Sequence[tuple[str, str]],
    timeout: float,
) -> None:
    """Install or update the firmware on a board, and start it.

    The board keeps its settings and its wiring, except for what you change here.
    """
    if board and wiring_file:
        raise click.UsageError("Give --board or --wiring, not both.")
    if drive and web_password:
        raise click.UsageError("A CircuitPython board serves no web page.")
    try:
        chosen = wiring.of_board(board) if board else None
        if wiring_file:
            chosen = wiring.read(wiring_file)
        if drive:
            choose = functools.partial(_wiring_for, chosen, converter, usb_port)
            circuitpython.deploy(drive, port, timeout, choose, assignments)
            return
        with contextlib.closing(SerialLink(port or find_board(comports()), timeout)) as link:
            deploy(link, chosen, converter, assignments, usb_port, web_password)
    except DeployError as error:
        raise click.ClickException(str(error)) from error


def deploy(
    link: Link,
    chosen: wiring.Wiring | None,
    converter: str | None,
    assignments: Sequence[tuple[str, str]],
    usb_port: str | None = None,
    web_password: str | None = None,
) -> None:
    installer = Installer(link)
    runtime = installer.runtime
    click.echo(f"Board: {runtime.machine}, MicroPython {runtime.version}")
    try:
        stock = recognise(runtime.machine)[1]
        board = (runtime.machine, runtime.platform, stock, installer.installed_wiring)
        wired = _wiring_for(chosen, converter, usb_port, *board)
        if not bytecode_fits(runtime.mpy_version):
            click.echo("mpy-cross does not suit this board. It gets source, which is slower.")
        stored = installer.stored_settings()
        room.require(None if "SPIRAM" in runtime.machine else stock, wired, stored, assignments)
        wanted = files.build(wired, runtime.mpy_version, (), stored, assignments)
        if wired.usb_port and installer.provide_usb_library():
            click.echo(f"Installed {USB_LIBRARY} from micropython-lib")
    except DeployError:
        link.restart()  # nothing has changed, so let the board go back to its work
        raise
    saved = installer.set_aside_foreign_main()
    if saved:
        click.echo(f"The board had another main.py. It is now {saved}.")
    _install(installer, installer.plan(wanted))
    refusal = installer.apply_settings(assignments) if assignments else ""
    if assignments and not refusal:
        click.echo("Set " + ", ".join(_shown(key, value) for key, value in assignments))
    if wired.network or web_password:
        deploying.provide_password(link, installer, web_password)
    failures = [f"No setting was changed: {refusal}."] if refusal else []
    try:
        click.echo("\n".join(installer.start(wired.ports())))
    except DeployError as error:
        failures.append(str(error))
    if failures:
        raise DeployError("\n".join(failures))


def _shown(key: str, value: str) -> str:
    return key if find(key).secret else f"{key}={value}"


def _wiring_for(
    chosen: wiring.Wiring | None,
    converter: str | None,
    usb_port: str | None,
    machine: str,
    platform: str,
    stock: str | None,
    installed: Callable[[], wiring.Wiring | None],
) -> wiring.Wiring:
    processor = recognise(machine)[0]
    if chosen:
        wired, origin = chosen, "as given"
    elif kept := installed():
        wired, origin = kept, "as on the board"
    elif stock:
        wired, origin = wiring.of_board(stock), stock
    else:
        raise DeployError("This board has no stock wiring. Choose with --board or --wiring.")
    if converter:
        wired = wired.with_converter(converter)
    if usb_port:
        wired = wired.with_usb_port(None if usb_port == "none" else usb_port)
    if wired.platform != platform:
        raise DeployError(
            f"The wiring is for {wired.platform} and this board is {platform}. "
            "Choose another with --board or --wiring."
        )
    if processor:
        wired.require_suits(processor)
    click.echo(f"Wiring: {origin}, with an {wired.converter['chip'].upper()}")
    if not processor:
        click.echo("This processor is not one that deploy knows, so its pins are not checked.")
    return wired


def _install(installer: Installer, plan: Plan) -> None:
    columns = (BarColumn(), DownloadColumn(), TextColumn("{task.description}"))
    console = Console()
    with Progress(
        *columns,
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    ) as progress:
        task = progress.add_task("", total=plan.size)
        installer.carry_out(
            plan, lambda path, size: progress.update(task, advance=size, description=path)
        )
    stale = len([path for path in plan.remove_files if path not in plan.write])
    if plan.write:
        click.echo(f"Files: {len(plan.write)} written ({plan.size} bytes), {stale} removed")
    else:
        click.echo("Files: up to date")
