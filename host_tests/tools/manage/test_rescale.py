import pytest

from host_tests.support.bench import Bench

STORED = {
    "comparator1.value1": 6000,
    "comparator1.hysteresis": 15,
    "analog.full_weight": -8000,
    "batch_formula7.steps": "1:2500/2200 3:400",
}


def stored(bench):
    return [bench.settings[key] for key in STORED]


def test_a_finer_calibration_keeps_every_weight(connect):
    bench, run = connect(Bench(STORED))
    given = ("--capacity", "10 KG", "--division", "0,1g", "--weight", "2,5kg")
    result = run("calibrate", *given, typed="\n" * 3, loads=[0, 2.5])
    assert "rounded" not in result.output
    assert stored(bench) == [60000, 150, -80000, "1:25000/22000 3:4000"]


def test_what_is_rounded_is_shown_before_anything_is_saved(connect):
    bench, run = connect(Bench(STORED | {"variable1.value": 5}))
    result = run("calibrate", "--capacity", "10kg", "--division", "10g", "--weight", "2kg")
    assert "comparator1.hysteresis: 0.015 kg is rounded to 0.02 kg.\n" in result.output
    assert "those that are weights: variable1.value\n" in result.output
    assert stored(bench) == list(STORED.values())


def test_config_set_keeps_the_digits_and_says_what_they_mean(connect):
    bench, run = connect(Bench(STORED))
    output = run("config", "set", "scale.decimals=4").output
    assert "comparator1.value1 now means 0.6000 kg, not 6.000 kg.\n" in output
    assert "--keep-weights" in output
    assert stored(bench) == list(STORED.values())


def test_keep_weights_converts_all_but_those_given_and_names_what_does_not_fit(connect):
    bench, run = connect(Bench(STORED | {"comparator2.value1": 900_000}))
    changes = ("scale.unit=lb", "analog.full_weight=10lb")
    output = run("config", "set", *changes, "--keep-weights").output
    assert stored(bench) == [13228, 33, 10000, "1:5512/4850 3:882"]
    assert "comparator2.value1: 900.000 kg does not fit, and will mean 900.000 lb" in output


@pytest.mark.parametrize(
    ("typed", "digits"),
    [
        ("2,5kg", 2500),
        ("2,5", 2500),
        ("2.5 KG", 2500),
        ("2500 g", 2500),
        ("5 lb", 2268),
        ("0,250kg", 250),
        ("-1,25kg", -1250),
        ("2500", 2500),
    ],
)
def test_a_weight_is_read_as_people_type_it(connect, typed, digits):
    bench, run = connect()
    output = run("config", "set", f"comparator1.value1={typed}").output
    assert bench.settings["comparator1.value1"] == digits
    assert f"({digits / 1000:.3f} kg)" in output


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("1,250kg", "Write 1.250kg or 1250kg"),
        ("1,250", "ambiguous"),
        ("2.5006kg", "The nearest is 2.501kg"),
        ("0.0001lb", "The nearest is 0.001kg"),
        ("1,2,3kg", "it takes"),
        ("kg", "it takes"),
        ("", "it takes"),
    ],
)
def test_a_weight_that_cannot_be_read_is_refused_with_the_cause(connect, typed, words):
    _, run = connect()
    assert words in run("config", "set", f"comparator1.value1={typed}").stderr
