import pytest

from host_tests.support.bench import Bench

GIVEN = ("calibrate", "--capacity", "5000g", "--division", "0.5g", "--weight", "2kg")


def test_a_new_scale_is_calibrated_by_answering_questions(connect):
    bench, run = connect(Bench(calibrated=False))
    result = run("calibrate", typed="10\n10kg\n3g\n2 g\n5kg\n\n\n\n", loads=[1, 6, 3])
    assert result.exit_code == 0
    assert "with a point and its unit" in result.output
    assert "1, 2 or 5 times a power of ten" in result.output
    assert "the scale reads 5.000 kg" in result.output
    assert result.output.endswith("It reads 2.000 kg.\n")
    bench.restart()
    assert (bench.load(2.0031).gross, bench.settings["scale.capacity"]) == (1004, 10000)


def test_no_signal_and_too_little_load_are_told_apart_and_can_be_put_right(connect):
    _, run = connect()
    result = run(*GIVEN, typed="\n" * 5, loads=[0, 0, 0.005, -2, -1])
    told = [result.output.index(words) for words in ("has not changed", "too little", "reversed")]
    assert told == sorted(told)
    assert result.output.endswith("It reads 1000.0 g.\n")


@pytest.mark.parametrize(
    ("loads", "words"),
    [
        ([1], "Aborted"),
        ([1, 1, 1, 1], "given up"),
        ([1, 30], "top of the converter's range"),
        ([lambda t: t % 1], "does not settle"),
    ],
)
def test_a_calibration_that_is_not_finished_changes_nothing(connect, loads, words):
    bench, run = connect()
    stored = dict(bench.store.files)
    result = run(*GIVEN, typed="\n" * len(loads), loads=loads)
    assert (result.exit_code, bench.store.files) == (1, stored)
    assert words in result.output


def test_the_calibration_switch_holds(connect):
    _, run = connect(Bench({"lock.calibration_switch": True}))
    assert "calibration switch is locked" in run(*GIVEN).stderr
