"""Stable means true. `make bench ARGS=truth` searches further than this does."""

import math

import pytest

from steelyard_tools.bench import truth
from steelyard_tools.bench.signals import COUNTS_PER_D, REST_COUNTS
from steelyard_tools.bench.truth import Case, ringing, run
from steelyard_tools.replay.pipeline import Pipeline

PREDICTIVE = [("filter.mode", "predictive")]


def shaking(amplitude, hertz, phase=0.0):
    return lambda t: amplitude * math.sin(math.tau * hertz * t + phase)


@pytest.mark.parametrize("settings", [[], PREDICTIVE], ids=["adaptive", "predictive"])
@pytest.mark.parametrize("kind", truth.KINDS)
def test_stable_is_never_two_divisions_out_and_comes_when_the_load_rests(kind, settings):
    for case, outcome in truth.search(kind, range(15 if settings else 40), settings):
        assert outcome.wrong_s <= case.excused_s, (case.rate_hz, case.words)
        assert case.rests_after_s is None or outcome.stable_after_s, (case.rate_hz, case.words)


@pytest.mark.parametrize(
    "case",
    [
        Case(10, lambda t: 20, shaking(10, 3.7)),
        Case(10, lambda t: 3, noise_d=1),
        *(Case(10, lambda t: 0, shaking(30, 10 / 3, phase)) for phase in (0, 0.5, 1.57)),
        Case(10, lambda t: 1000, ringing(1000, 2, 4), rests_after_s=25),
        *(Case(80, lambda t: 0, shaking(10, hertz)) for hertz in (2, 2.5, 3, 3.7)),
    ],
)
def test_what_once_was_stable_and_wrong_or_never_stable(case):
    for seed in range(5):
        outcome = run(case, seed)
        assert outcome.wrong_s == 0
        assert outcome.stable_after_s < 12


@pytest.mark.parametrize("hertz", [2, 2.5, 3, 3.7])
def test_vibration_that_begins_is_stable_again_within_ten_seconds_at_80_a_second(hertz):
    outcome = run(Case(80, lambda t: 0, lambda t: shaking(10, hertz)(t) * (t > 0)))
    assert (outcome.wrong_s, outcome.stable_after_s < 10) == (0, True)


@pytest.mark.parametrize("rate_hz", [10, 80, 960])
def test_a_clean_step_is_stable_as_soon_as_the_window_allows(rate_hz):
    for size in (5, 1000):
        outcome = run(Case(rate_hz, lambda t, size=size: size), patience_s=2)
        assert outcome.stable_after_s <= 1.125 + 3 / rate_hz


@pytest.mark.parametrize(
    "burst",
    [(4194303,) * 2, (8191,) * 2, (8191, 4194303, 255, 1023), (-1, 8191), (8191, -1), (7, 4194303)],
)
def test_wrong_samples_that_end_in_ones_move_neither_weight_nor_peak(burst):
    pipeline = Pipeline(10, COUNTS_PER_D, [], REST_COUNTS)
    rest = [REST_COUNTS + n * 37 % 90 - 45 for n in range(40)]
    for counts in rest:
        pipeline.feed(counts)
    seen = {(each.gross, each.peak, each.stable) for each in map(pipeline.feed, [*burst, *rest])}
    assert seen == {(0, 0, True)}
    assert pipeline.scale.glitches == len(burst)


def test_a_load_that_really_rests_on_such_a_number_is_believed_within_half_a_second():
    pipeline = Pipeline(80, COUNTS_PER_D, [], 131071 - 100 * COUNTS_PER_D)
    for counts in [131071 - 100 * COUNTS_PER_D] * 200 + [131071] * 40:
        reading = pipeline.feed(counts)
    assert reading.gross == 100


@pytest.mark.parametrize(
    ("rate_hz", "hertz"),
    [(10, 2), (10, 3), (10, 4), (80, 1.5), (80, 3), (80, 10), (80, 20), (960, 1.5), (960, 20)],
)
def test_the_prediction_stays_within_a_division_from_six_tenths_of_a_second(rate_hz, hertz):
    case = Case(rate_hz, lambda t: 1000, ringing(1000, hertz, 0.75))
    assert run(case, settings=PREDICTIVE, patience_s=6).within_1_d_s <= 0.6
    assert run(case, patience_s=6).within_1_d_s > 2


@pytest.mark.parametrize("rate_hz", [10, 80])
def test_it_also_predicts_a_load_that_is_lowered_onto_two_modes(rate_hz):
    case = Case(rate_hz, lambda t: 1000, truth.lowered(1000, 3))
    assert run(case, settings=PREDICTIVE, patience_s=4).within_1_d_s <= 1.25
