"""`python -m steelyard_tools.tour`: tours an emulated board, and prints the report."""

import sys
from functools import partial
from pathlib import Path

import click

from steelyard.refusal import Refused
from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy import wiring as wirings
from steelyard_tools.emulator.circuitpython.target import CircuitPythonTarget
from steelyard_tools.emulator.esp32 import QemuError
from steelyard_tools.emulator.esp32.rig import Esp32Rig
from steelyard_tools.emulator.image import PICO_1_27_IMAGE, PICO_IMAGE, ImageError
from steelyard_tools.tour import configuration
from steelyard_tools.tour.pico import PicoTarget
from steelyard_tools.tour.run import tour
from steelyard_tools.tour.target import Maker
from steelyard_tools.tour.visit import Visit

_BOARDS = ("pico", "pico_w", "pico_circuitpython", "esp32")
_MICROPYTHONS = {"1.25": PICO_IMAGE, "1.27": PICO_1_27_IMAGE}


def _maker(board: str, micropython: str) -> Maker:
    if board == "pico_circuitpython":
        return CircuitPythonTarget
    if board == "esp32":
        return Esp32Rig
    return partial(PicoTarget, image=_MICROPYTHONS[micropython])


def _trace(name: str, visit: Visit) -> None:
    report = visit.report
    output_ms, read_ms = (each.worst_in(name) for each in (report.outputs, report.reads))
    click.echo(
        f"{visit.now_ms / 1000:7.2f} s  {name:28} free {report.free_at_end:6}"
        f"  output {output_ms:5.1f} ms  read {read_ms:5.1f} ms",
        err=True,
    )


@click.command()
@click.option("--board", type=click.Choice(_BOARDS), default="pico", show_default=True)
@click.option(
    "--micropython",
    type=click.Choice(list(_MICROPYTHONS)),
    default="1.25",
    show_default=True,
    help="On a Pico or Pico W.",
)
@click.option("--wiring", "path", type=click.Path(path_type=Path), help="In place of the board's.")
@click.option(
    "--with",
    "parts",
    type=click.Choice(configuration.PARTS),
    multiple=True,
    help="Wire this to a Pico too.",
)
@click.option("--set", "assignments", metavar="KEY=VALUE", multiple=True, help="As for deploy.")
@click.option("--seed", default=1, show_default=True, help="Chooses the order of the steps.")
@click.option("--rounds", type=click.IntRange(0), default=1, show_default=True)
@click.option("--heap", type=click.IntRange(1), metavar="BYTES", help="Leave only this much free.")
@click.option("--only", metavar="STEP", multiple=True, help="Such as web, or 'dini/holding-*'.")
@click.option("--trace", is_flag=True, help="Print a line after each step.")
def main(
    board: str,
    micropython: str,
    path: Path | None,
    parts: tuple[str, ...],
    assignments: tuple[str, ...],
    seed: int,
    rounds: int,
    heap: int | None,
    only: tuple[str, ...],
    trace: bool,
) -> None:
    """Do everything that an owner and the masters can do. The status is 1 if there is a fault."""
    if not all("=" in each for each in assignments):
        raise click.BadParameter("write it as KEY=VALUE", param_hint="--set")
    settings = dict(each.split("=", 1) for each in assignments)
    try:
        wiring = configuration.with_parts(
            wirings.read(path) if path else wirings.of_board(board), parts
        )
        on_step = _trace if trace else lambda name, visit: None
        report = tour(
            _maker(board, micropython), wiring, settings, seed, rounds, heap, only, on_step
        )
    except (DeployError, ImageError, QemuError, Refused, ValueError) as error:
        raise click.ClickException(str(error)) from error
    click.echo(report.text())
    sys.exit(bool(report.faults()))


if __name__ == "__main__":
    main()
