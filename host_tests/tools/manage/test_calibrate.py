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


FORMAT = ("calibrate", "--capacity", "10kg", "--division", "1g")


@pytest.mark.parametrize(
    ("options", "loads"),
    [
        (("--cell-mvv", "2", "--cell-capacity", "10kg"), [1]),
        (("--cell-mvv", "2", "--cell-capacity", "2500g", "--cells", "4"), [1]),
        (("--cell-mvv", "2", "--cell-capacity", "10kg", "--present-load", "6kg"), [7]),
        (("--change", "2kg", "--present-load", "6kg"), [7, 9]),
        (("--change", "-2kg", "--present-load", "6kg"), [7, 5]),
    ],
)
def test_a_vessel_of_1_kg_is_calibrated_without_test_weights(connect, options, loads):
    bench, run = connect(Bench(calibrated=False))
    result = run(*FORMAT, *options, typed="\n" * len(loads), loads=loads)
    assert result.output.endswith(f"The scale reads {loads[-1] - 1}.000 kg.\n")
    bench.restart()
    assert [bench.load(kg).gross for kg in (1, 3.5, 10)] == [0, 2500, 9000]


def test_a_new_zero_under_a_load_keeps_a_bent_and_corrected_span(connect):
    bench, run = connect()
    points = "calibration.points=0.4:2kg,1.2:8kg"
    assert run("config", "set", points, "calibration.coefficient=1.1").exit_code == 0
    result = run("calibrate", "--zero-only", "--present-load", "5.5kg", typed="\n", loads=[5])
    assert result.output.endswith("The scale reads 5.500 kg.\n")
    assert [bench.load(kg).gross for kg in (1, 3, 7)] == [0, 2200, 8800]


def test_a_new_zero_drops_what_the_zero_key_had_taken_off(connect):
    bench, run = connect()
    bench.load(0.3)
    bench.scale.zero()
    run("calibrate", "--zero-only", typed="\n", loads=[0.5])
    assert [bench.load(kg).gross for kg in (0.5, 2.5)] == [0, 2000]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((*FORMAT, "--cell-mvv", "0", "--cell-capacity", "10kg"), "no sensitivity"),
        ((*FORMAT, "--cell-mvv", "2", "--cell-capacity", "0kg"), "above 0"),
        ((*FORMAT, "--cell-mvv", "2", "--weight", "1kg"), "only one of"),
        ((*FORMAT, "--present-load", "1kg"), "goes with"),
        ((*FORMAT, "--change", "1kg"), "changed by only"),
        ((*FORMAT, "--zero-only"), "keeps the capacity"),
        (("calibrate", "--zero-only"), "no span to keep"),
    ],
)
def test_a_calibration_without_weights_that_cannot_be_done_says_why(connect, options, words):
    bench, run = connect(Bench(calibrated=False))
    result = run(*options, typed="\n\n", loads=[1, 1])
    assert (words in result.output, result.exit_code > 0, bench.store.files) == (True, True, {})
