import math
import random
import statistics

import pytest

from host_tests.support.bench import COUNTS_PER_KG, EMPTY_COUNTS, Bench
from steelyard.weighing.drift import Drift
from steelyard_tools.sim.thermometer import Thermometer


def day(load, creep=0.0, step_s=60):
    """Two days with a swing of 15 K, which the cell follows with a lag of 20 minutes."""
    noise = random.Random(1)
    cell_c, crept = 20.0, load(0)
    for t in range(0, 2 * 86400, step_s):
        air_c = 20 + 7.5 * math.sin(math.tau * t / 86400) + math.sin(math.tau * t / 5000)
        cell_c += (air_c - cell_c) * (1 - math.exp(-step_s / 1200))
        crept += (load(t) - crept) * (1 - math.exp(-step_s / 2400))
        kg = load(t) * (1 + 0.00015 * (cell_c - 20)) + 0.002 * (cell_c - 20) + creep * crept
        counts = round(EMPTY_COUNTS + kg * COUNTS_PER_KG + noise.gauss(0, 10))
        yield t, counts, round(air_c * 16) / 16


def fitted(connect, tmp_path, rows):
    path = tmp_path / "log.csv"
    path.write_text("time_s,raw,temperature_c\n" + "".join(f"{t},{c},{w}\n" for t, c, w in rows))
    bench, run = connect()
    result = run("doctor", "--drift", path)
    words = result.output.partition("Try: steelyard ")[2].split()
    assert not words or run(*words).exit_code == 0
    return bench, result


def test_what_doctor_fits_leaves_under_a_tenth_of_the_drift_in_the_firmware(connect, tmp_path):
    rows = list(day(lambda t: 6))
    bench, result = fitted(connect, tmp_path, rows)
    assert "holds for its own loads only" in result.output
    assert bench.settings["drift.lag_min"] == 20
    drift, corrected = Drift(bench.scale), []
    drift.configure(bench.settings)
    for _, counts, celsius in rows[:1440]:
        bench.scale.temperature = round(celsius * 100)
        corrected.append([drift.sample(counts << 4, 250_000) for _ in range(240)][-1] / 16)
    raw = [counts for _, counts, _ in rows[:1440]]
    assert max(corrected) - min(corrected) < (max(raw) - min(raw)) / 10
    assert statistics.pstdev(corrected) < statistics.pstdev(raw) / 10


def test_a_log_with_two_loads_gives_span_and_creep_too(connect, tmp_path):
    bench, _ = fitted(connect, tmp_path, day(lambda t: 1 + 7 * (t // 30000 % 2), creep=0.0005))
    found = [bench.settings["drift." + key] for key in ("zero_uvv", "span_ppm", "creep_percent")]
    assert found == pytest.approx([400, 1500, 50], rel=0.05)
    assert bench.settings["drift.creep_min"] == 40


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t, c, w: (t, c, 20), "hardly changes"),
        (lambda t, c, w: (t, c, ""), "a fit needs 60 rows"),
        (lambda t, c, w: (t, c, "warm"), "line 2: 'warm' is not a number"),
        (lambda t, c, w: (t, t * 7919 % 1009, w), "not the main cause"),
    ],
)
def test_a_log_that_cannot_be_fitted_says_why_and_proposes_nothing(
    connect, tmp_path, change, words
):
    bench, result = fitted(connect, tmp_path, [change(*row) for row in day(lambda t: 6, 0, 600)])
    assert words in result.output
    assert bench.settings.changed("drift") == []


class WarmBench(Bench):
    def __init__(self):
        self.thermometer = Thermometer()
        super().__init__()


def test_record_logs_the_temperature_and_doctor_reports_a_missing_sensor(connect):
    bench, run = connect(WarmBench())
    bench.thermometer.celsius = 25.5
    bench.run(1)
    lines = run("record", "--seconds", "3", "--every", "1").stdout.splitlines()
    assert lines == ["time_s,raw,temperature_c"] + [f"{n}.0000,107374,25.50" for n in range(3)]
    assert run("doctor", "--seconds", "1").exit_code == 0
    bench.thermometer.celsius = None
    bench.run(3)
    assert bench.logged == ["The temperature sensor is missing"]
    assert "There is no temperature" in run("doctor", "--seconds", "1").output
    assert run("record", "--seconds", "0.1").stdout.splitlines()[1] == "0.0000,107374,"
