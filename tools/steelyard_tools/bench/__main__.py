"""Prints the benchmarks as Markdown tables."""

import itertools
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import BinaryIO

import click

from steelyard_tools.bench import abuse, batching, belt, filters, modes, speed_table, storage, truth
from steelyard_tools.bench.signals import COUNTS_PER_D, Signal
from steelyard_tools.emulator.image import ImageError
from steelyard_tools.replay.recording import Recording
from steelyard_tools.replay.table import FileProblem
from steelyard_tools.sim.process import SimulatorError

# Each part, and about how many minutes it takes on two cores.
_USUAL = {"filters": 1, "modes": 1, "truth": 1, "batching": 1, "belt": 1, "speed": 4}
_LONG = {"sequences": 3, "bus": 3, "soak": 4, "storage": 8, "fuzz": 45}


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in itertools.chain((heading, ["---"] * len(heading)), rows):
        click.echo("| " + " | ".join(row) + " |")
    click.echo()


def _abuse(parts: Sequence[str], share: float, parsers: Sequence[str]) -> None:
    """Unlike a missed target, a failure here is a bug, and so ends in an error."""
    failed = []
    for part in parts:
        heading, rows = (
            abuse.fuzz(share, parsers) if part == "fuzz" else getattr(abuse, part)(share)
        )
        shown, judged = itertools.tee(rows)
        _table(heading, shown)
        failed += [f"{part} ({row[0]})" for row in judged if row[-1] == abuse.FAILED]
    if failed:
        raise click.ClickException("these did not pass: " + ", ".join(failed))


def _filters(file: BinaryIO | None, rate: float | None, per_d: float, plot: Path | None) -> None:
    _table(
        ("Samples/s", "Filter", *filters.GENERATED_COLUMNS),
        (
            [str(rate_hz), name, *filters.on_generated(run, rate_hz)]
            for rate_hz in filters.RATES_HZ
            for name, run in filters.FILTERS.items()
        ),
    )
    signal = None
    if file:
        recording = Recording(file, None, rate)
        counts = recording.head
        if len(counts) < 100:
            raise FileProblem("the comparison needs 100 samples or more")
        _table(
            ("Filter", *filters.RECORDED_COLUMNS),
            (
                [name, *filters.on_recording(run, counts, recording.rate_hz, per_d)]
                for name, run in filters.FILTERS.items()
            ),
        )
        signal = Signal(recording.rate_hz, counts, [counts[0]] * len(counts))
    if plot:
        filters.plot(plot, signal)


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice([*_USUAL, *_LONG, "all"]))
@click.option(
    "--peer",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A checkout of brainelectronics/micropython-modbus, to time as well.",
)
@click.option("--recording", type=click.File("rb"), help="Also compare the filters on this.")
@click.option("--rate", type=click.FloatRange(1, 5000), help="Its samples/s, if it has no times.")
@click.option("--counts-per-division", type=click.FloatRange(1, 4000), default=COUNTS_PER_D)
@click.option("--plot", type=click.Path(dir_okay=False, path_type=Path), help="Draw the filters.")
@click.option("--parser", "parsers", multiple=True, help="Fuzz only this one. May be repeated.")
@click.option(
    "--share",
    type=click.FloatRange(0.001, 100),
    default=1.0,
    help="Of the usual length of sequences, bus, soak and fuzz, as in 0.1.",
)
def main(
    parts: tuple[str, ...],
    peer: Path | None,
    recording: BinaryIO | None,
    rate: float | None,
    counts_per_division: float,
    plot: Path | None,
    parsers: tuple[str, ...],
    share: float,
) -> None:
    """Run the benchmarks that are named, or else all but sequences, bus, soak, storage and fuzz."""
    if peer and not (peer / "umodbus" / "serial.py").exists():
        raise click.BadParameter(f"{peer} has no umodbus/serial.py", param_hint="--peer")
    minutes = {**_USUAL, **{part: share * length for part, length in _LONG.items()}}
    chosen = [part for part in minutes if {part, "all"} & set(parts or _USUAL)]
    plan = ", ".join(f"{part} {math.ceil(minutes[part])}" for part in chosen)
    click.echo(f"Minutes on two cores, roughly: {plan}.", err=True)
    if not parts:
        click.echo(f"Left out unless named: {', '.join(_LONG)}.", err=True)
    try:
        if "filters" in chosen:
            _filters(recording, rate, counts_per_division, plot)
        if "modes" in chosen:
            _table(modes.COLUMNS, modes.rows())
            if plot:
                modes.plot(plot.with_stem(plot.stem + "-modes"))
        if "truth" in chosen:
            _table(truth.COLUMNS, truth.rows())
        if "belt" in chosen:
            _table(belt.COLUMNS, belt.rows())
        if "batching" in chosen:
            _table(batching.COLUMNS, batching.rows())
        if "speed" in chosen:
            _table(speed_table.COLUMNS, speed_table.rows(peer))
        if "storage" in chosen:
            for table in storage.report():
                _table(*table)
    except (FileProblem, ImageError, SimulatorError) as error:
        raise click.ClickException(str(error)) from error
    _abuse([part for part in chosen if part in _LONG and part != "storage"], share, parsers)


if __name__ == "__main__":
    main()
