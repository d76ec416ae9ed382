"""`steelyard replay`."""

import math
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from steelyard.refusal import Refused
from steelyard.weighing.state import STATES
from steelyard_tools.options import set_option
from steelyard_tools.replay.pipeline import Pipeline, quiet_division, settled_start
from steelyard_tools.replay.recording import MAX_RATE_HZ, MIN_RATE_HZ, Recording
from steelyard_tools.replay.table import FileProblem

if TYPE_CHECKING:
    from steelyard_tools.replay.plot import Plot


class _Number(click.FloatRange):
    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        number = float(super().convert(value, param, ctx))
        if math.isnan(number):
            self.fail("nan is not a number", param, ctx)
        return number


def _new_plot(path: Path) -> "Plot":
    if path.suffix.lower() not in (".png", ".svg", ".pdf") or not path.parent.is_dir():
        raise click.BadParameter(f"{path} is not a .png, .svg or .pdf in a folder that exists")
    try:
        from steelyard_tools.replay.plot import Plot
    except ImportError as error:
        raise click.ClickException("--plot needs matplotlib: pip install matplotlib") from error
    return Plot()


def _replay(
    recording: Recording, per_d: float, assignments: list[tuple[str, str]], plot: "Plot | None"
) -> None:
    zero = settled_start(recording.head, recording.rate_hz, per_d)
    pipeline = Pipeline(recording.rate_hz, per_d, assignments, zero)
    pipeline.prime(recording.head)
    division = pipeline.settings["scale.division"]
    write = sys.stdout.write
    write("time_s,raw,filtered,gross,stable,state\n")
    for time_s, raw in recording:
        reading = pipeline.feed(raw)
        filtered = reading.signal / 16
        gross = reading.gross // division if reading.valid else ""
        write(f"{time_s:.4f},{raw},{filtered:.2f},{gross},{reading.stable:d},")
        write(STATES[reading.state] + "\n")
        if plot:
            shown = (filtered - zero) / per_d if reading.valid else math.nan
            plot.add(time_s, (raw - zero) / per_d, shown, reading.stable)
    sys.stdout.flush()
    summary = f"{recording.rate_hz:.4g} samples/s, {per_d:g} counts a division"
    notes = [summary, f"{pipeline.scale.glitches} glitches"]
    notes += [f"{recording.messages} messages skipped"] * bool(recording.messages)
    notes += ["the last line is cut short, and left out"] * recording.cut_short
    notes += [f"counts read as {recording.code}"] * bool(recording.code)
    click.echo(", ".join(notes), err=True)


@click.command()
@click.argument("file", type=click.File("rb"))
@click.option(
    "--rate",
    type=_Number(MIN_RATE_HZ, MAX_RATE_HZ),
    metavar="HZ",
    help="Samples a second. Without it, the time column gives the rate.",
)
@click.option("--column", metavar="NAME", help="The column of the counts, or its number.")
@click.option(
    "--scale",
    type=_Number(0.001, 8_000_000),
    metavar="COUNTS",
    help="For a log of weights: the counts in one of its units.",
)
@click.option("--offset-binary", is_flag=True, help="No signal is logged as 8388608.")
@click.option(
    "--counts-per-division",
    type=_Number(1, 8_000_000),
    metavar="N",
    help="Without it, a division is about four times the noise.",
)
@set_option
@click.option(
    "--plot",
    "plot_path",
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    help="Also draw the result into this picture.",
)
def command(
    file: BinaryIO,
    rate: float | None,
    column: str | None,
    scale: float | None,
    offset_binary: bool,
    counts_per_division: float | None,
    assignments: list[tuple[str, str]],
    plot_path: Path | None,
) -> None:
    """Run recorded converter counts through the weighing pipeline, and print CSV."""
    plot = _new_plot(plot_path) if plot_path else None
    try:
        recording = Recording(file, column, rate, scale, offset_binary)
        _replay(recording, counts_per_division or quiet_division(recording.head), assignments, plot)
        if plot and plot_path:
            plot.save(plot_path, Path(file.name).name)
    except FileProblem as error:
        raise click.ClickException(f"{file.name}: {error}") from error
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (Refused, OSError) as error:
        raise click.ClickException(str(error)) from error
