"""`steelyard doctor`."""

import itertools
import math
from collections.abc import Iterator
from typing import BinaryIO

import click

from steelyard import __version__
from steelyard_tools.manage import drift, remote_settings, wiring_faults
from steelyard_tools.manage.analysis import MIN_SAMPLES, Analysis, analyse
from steelyard_tools.manage.client import Client, Message, printable, with_client
from steelyard_tools.manage.samples import SampleStream
from steelyard_tools.manage.tracebacks import named
from steelyard_tools.replay.recording import temperature_log
from steelyard_tools.replay.table import FileProblem

FOUND_A_FAULT = 4
_MAX_SAMPLES = 16384
_USUAL_LEVEL = 4
_SIGMAS_PER_D = 6  # so that noise stays within half a division either way
_FLOATING_COUNTS = 2000
_NOISY_COUNTS = 300


def _round_up(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= value * 0.999999)


def _plain(value: float) -> str:
    return f"{value:.12f}".rstrip("0").rstrip(".")


def faults(found: Analysis, info: Message, resets: int) -> Iterator[str]:
    vibration = found.vibration.counts / math.sqrt(2) if found.vibration else 0
    hiss = math.sqrt(max(0, found.noise**2 - vibration**2))
    if hiss > _FLOATING_COUNTS:
        yield "The signal wanders widely. If the scale was still, a wire to the cell is loose."
    elif hiss > _NOISY_COUNTS * math.sqrt(max(1, found.rate_hz / 80)):
        yield "The noise is high. Ground the cable's shield, and keep it away from motors."
    if found.glitches or resets:
        yield "Samples arrive damaged. Shorten the converter's clock and data wires."
    if abs(found.level) > 2.5 * info["counts_per_mvv"]:
        yield "The signal is large. If the scale is empty, the cell is bent or wrongly wired."
    if not 0.7 < found.rate_hz / info["nominal_hz"] < 1.3:
        yield f"The converter should run at {info['nominal_hz']} samples/s. Check its rate pin."
    for line in info.get("left_off", ()):
        yield f"{line}, and is left off. Turn something else off, or use a larger board."
    if info["problem"]:
        yield info["problem"].capitalize() + "."
    if text := printable(info.get("last_error", "")):
        words = named(text) if info["version"] == __version__ else text
        yield f"The firmware has had an error since its start. Please report it:\n{words}"


def proposal(found: Analysis, counts_per_d: float | None) -> dict[str, str]:
    """The lightest filter, from the usual one up, that holds the present division steady."""
    settings = {}
    if found.vibration and found.vibration.counts > found.noise / 2:
        settings["filter.notch_hz"] = f"{found.vibration.hertz:.2f}"
    for level in range(_USUAL_LEVEL, 10):
        settings["filter.level"] = str(level)
        noise = found.filtered_noise(list(settings.items()), counts_per_d)
        if not counts_per_d or noise * _SIGMAS_PER_D <= counts_per_d:
            break
    return settings


def _report(found: Analysis, info: Message, texts: remote_settings.Texts) -> Iterator[str]:
    per_d = info["signal_per_d"] / 16 if info["signal_per_d"] else None
    unit = texts["scale.unit"]
    division = int(texts["scale.division"] or 1) / 10 ** int(texts["scale.decimals"] or 0)

    def size(counts: float) -> str:
        return f"{counts:.0f} counts" + (f" ({counts / per_d:.2f} d)" if per_d else "")

    drift = f"{size(found.drift_per_minute)} a minute" if found.drift_per_minute else "none seen"
    shaking = found.vibration
    yield f"Rate       {found.rate_hz:.1f} samples/s"
    yield f"Signal     {found.level / info['counts_per_mvv']:.4f} mV/V"
    yield f"Noise      {size(found.noise)} rms"
    yield f"Drift      {drift}"
    yield f"Glitches   {found.glitches}"
    yield "Vibration  " + (
        f"{size(shaking.counts)} at {shaking.hertz:.2f} Hz" if shaking else "none seen"
    )

    settings = proposal(found, per_d)
    noise = found.filtered_noise(list(settings.items()), per_d)
    finest = max(2, noise * _SIGMAS_PER_D, abs(found.drift_per_minute))
    if per_d:
        honest = _round_up(finest / per_d * division)
        verdict = "which is too fine" if honest > division * 1.001 else "which is sound"
        yield f"\nA division of {_plain(honest)} {unit} or more holds steady."
        yield f"It is set to {_plain(division)} {unit}, {verdict}."
    else:
        most = 2 * info["counts_per_mvv"] / finest
        yield f"\nOver 2 mV/V, about {float(f'{most:.2g}'):.0f} divisions would hold steady."
    changes = [f"{key}={value}" for key, value in settings.items() if texts[key] != value]
    yield "Try: steelyard config set " + " ".join(changes) if changes else "The filter suits it."


def _fit_drift(client: Client, log: BinaryIO) -> None:
    info = client.call("info")
    zero_mvv = remote_settings.fetch(client)["calibration.zero_mvv"]
    zero = float(zero_mvv) * info["counts_per_mvv"] if zero_mvv and zero_mvv != "none" else 0
    try:
        points = drift.condensed(itertools.starmap(drift.Point, temperature_log(log)))
        found = drift.fit(points, zero)
    except FileProblem as error:
        raise click.ClickException(f"{log.name}: {error}") from error
    per_d = info["signal_per_d"] / 16 if info["signal_per_d"] else None
    for line in drift.report(found, info["counts_per_mvv"], per_d):
        click.echo(line)


def _lacks_temperature(client: Client, info: Message, texts: remote_settings.Texts) -> bool:
    used = any(float(texts[key] or 0) for key in ("drift.zero_uvv", "drift.span_ppm"))
    return (
        bool(used or info.get("thermometer")) and client.call("status").get("temperature") is None
    )


@click.command()
@click.option("--drift", "log", type=click.File("rb"), help="Fit the drift settings to this log.")
@click.option("--seconds", type=click.FloatRange(1, 600), default=10, help="How long to measure.")
@with_client
def command(client: Client, seconds: float, log: BinaryIO | None) -> None:
    """Measure a scale at rest, and say what it can show and what seems wrong."""
    if log:
        _fit_drift(client, log)
        return
    status = client.call("status")
    if status["state"] in wiring_faults.CAUSES:
        click.echo(f"Fault: {wiring_faults.cause(status['state'])}")
        raise SystemExit(FOUND_A_FAULT)
    resets = client.call("info")["resets"]
    click.echo(f"Leave the scale alone for {seconds:g} s.", err=True)
    samples: list[int] = []
    for time_s, counts in itertools.islice(SampleStream(client), _MAX_SAMPLES):
        if time_s >= seconds and len(samples) >= MIN_SAMPLES:
            break
        samples.append(counts)
    info = client.call("info")
    found = analyse(samples, 1e6 / info["period_us"])
    texts = remote_settings.fetch(client)
    for line in _report(found, info, texts):
        click.echo(line)
    problems = list(faults(found, info, info["resets"] - resets))
    if _lacks_temperature(client, info, texts):
        problems.append("There is no temperature. Check the sensor, and TEMPERATURE in the wiring.")
    for problem in problems:
        click.echo(f"Fault: {problem}")
    raise SystemExit(FOUND_A_FAULT if problems else 0)
