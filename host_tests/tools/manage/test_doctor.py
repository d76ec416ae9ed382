import inspect
import math
import re

import pytest

from host_tests.support.bench import Bench
from steelyard.weighing.scale import Scale


def examined(connect, noise=39, kg=0, **options):
    bench = Bench(kg=kg, **options)
    bench.noise = noise
    return connect(bench)[1]("doctor")


def figure(result, label):
    return float(re.search(label + r" +(-?[\d.]+)", result.stdout)[1])


def test_a_sound_scale(connect):
    result = examined(connect)
    assert result.exit_code == 0
    assert (figure(result, "Rate"), figure(result, "Glitches")) == (80, 0)
    assert figure(result, "Noise") == pytest.approx(39, abs=3)
    assert result.stdout.count("none seen") == 2
    assert "0.0001 kg or more holds steady.\nIt is set to 0.001 kg, which is sound" in result.stdout
    assert "The filter suits it" in result.stdout


def test_vibration_is_found_and_a_notch_proposed(connect):
    result = examined(connect, kg=lambda t: 0.01 * math.sin(2 * math.pi * 7.3 * t))
    assert result.exit_code == 0
    assert figure(result, "Vibration") == pytest.approx(4295, rel=0.03)
    assert float(re.search(r"filter.notch_hz=([\d.]+)", result.stdout)[1]) == pytest.approx(
        7.3, abs=0.02
    )


def test_drift_and_noise_limit_the_division(connect):
    drifting = examined(connect, kg=lambda t: 0.004 * t / 60)
    assert figure(drifting, "Drift") == pytest.approx(1718, rel=0.05)
    assert (
        "0.005 kg or more holds steady.\nIt is set to 0.001 kg, which is too fine"
        in drifting.stdout
    )
    noisy = examined(connect, noise=900, settings={"scale.decimals": 4, "scale.capacity": 100_000})
    assert noisy.exit_code == 4
    assert "shield" in noisy.stdout
    assert int(re.search(r"filter.level=(\d)", noisy.stdout)[1]) > 4


def test_an_uncalibrated_scale_is_judged_in_divisions(connect):
    assert re.search(r"about 1\d0000 divisions", examined(connect, calibrated=False).stdout)


@pytest.mark.parametrize(
    ("fault", "words"), [("unplugged", "not swapped"), ("stuck-low", "short"), ("saturated", "A+")]
)
def test_wiring_faults_are_named(connect, fault, words):
    bench = Bench()
    bench.run(1)
    bench.chip.fault = fault
    result = connect(bench)[1]("doctor")
    assert result.exit_code == 4
    assert words in result.stdout


def test_glitches_and_a_wrong_rate_are_named(connect):
    bench = Bench(kg=lambda t: 9 * (round(t * 10) % 37 == 0))
    bench.chip.period_us = 100000
    result = connect(bench)[1]("doctor")
    assert figure(result, "Glitches") >= 2
    assert "clock and data wires" in result.stdout
    assert "rate pin" in result.stdout


def test_a_boards_traceback_gets_its_functions_and_lines_back(connect):
    source = inspect.getsourcelines(Scale.zero)
    number = source[1] + len(source[0]) - 1
    frame = f'  File "steelyard/weighing/scale.py", line {number}'
    bench, run = connect()
    bench.transmitter.instrument.board.last_error = lambda: f"error 1\n{frame}\nKeyError: \x1b[2J"
    result = run("doctor", "--seconds", "1")
    assert f"{frame}, in Scale.zero\n    {source[0][-1].strip()}\nKeyError: ?[2J" in result.output
    assert result.exit_code == 4
