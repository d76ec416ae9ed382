from host_tests.support.belt import KG, BeltBench, near
from host_tests.support.bench import refusal_of
from steelyard import refusal

TRACKING = {"belt_tracking.enabled": True, "belt.capacity_t_h": 72 * 10**6}  # 10 kg/m


def test_a_zero_is_the_mean_of_a_whole_revolution_and_counts_once_confirmed():
    bench = BeltBench(load_kg=0.3, speed=1.7)
    bench.uneven_kg = 0.2
    bench.operate("zero")
    assert bench.gain(4) == 0
    assert bench.shown()["state"].startswith("zero test: 5")
    assert refusal_of(bench.operate, "confirm") == refusal.WRONG_MODE
    bench.speed = 0.9
    bench.run(7)
    assert bench.shown()["zero test"].startswith("error 0.43")  # percent of 69.4 kg/m
    audit = bench.settings.audit
    bench.operate("confirm")
    assert bench.settings.audit == audit + 1
    bench.speed = 1.5
    bench.restart()
    bench.run(1)
    assert abs(bench.gain(8)) < 0.01


def test_weights_and_chain_set_the_span_with_their_factors():
    settings = {"belt_span.weights": 5 * KG, "belt_span.chain_kg_m": 4 * 10**6}
    settings.update({"belt_span.chain_percent": 2000, "belt.revolutions": 2})
    bench = BeltBench(settings, load_kg=4.8, speed=3)
    for method, error, load in (("weights", "-4.000", 5), ("chain", "22.549", 4.08)):
        bench.operate("span", method=method)
        bench.run(7.5)
        assert "test:" in bench.shown()["state"]
        bench.run(1)
        assert bench.shown()[method + " test"].startswith(f"error {error} %")
        bench.operate("confirm")
        bench.run(0.2)
        assert near(bench.gain(1), 3 * load, 0.00001)


def test_r_cal_switches_its_resistor_and_expects_what_it_does_to_the_bridge():
    bench = BeltBench({"belt_output.r_cal": 3, "belt_span.cells": 2, "belt.angle_deg": 9000})
    kg = 1000 * 175 / (4 * 165000 + 2 * 175) * 5
    bench.load_kg = lambda metres: 0.98 * kg if bench.pins.outputs & 4 else 0
    bench.operate("span", method="r-cal")
    bench.run(10)
    assert not bench.pins.outputs
    assert bench.shown()["r-cal test"].startswith("error -2.000 %")


def test_lifted_weights_get_ten_seconds_each_way_even_after_an_abort():
    bench = BeltBench({"belt_output.weights": 1, "belt_span.weights": 2 * KG})
    bench.load_kg = lambda metres: 2 * bench.pins.outputs
    before = bench.total()
    bench.operate("span")
    bench.run(9)
    assert (bench.pins.outputs, bench.shown()["state"]) == (1, "weights test: waiting")
    bench.run(3)
    bench.operate("abort")
    bench.run(9)
    assert (bench.pins.outputs, bench.shown()["state"]) == (0, "weights test: waiting")
    bench.run(2)
    assert bench.shown()["state"] == "running"
    assert abs(bench.total() - before) < 0.001
    assert refusal_of(bench.operate, "confirm") == refusal.WRONG_MODE


def test_a_test_that_cannot_be_trusted_has_no_result():
    def fault(bench):
        bench.chip.fault = "saturated"

    def stop(bench):
        bench.speed = 0

    for upset, why in (
        (fault, "the weight or the speed failed"),
        (stop, "the belt is not running"),
        (lambda bench: bench.set({"belt.revolutions": 3}), "the calibration settings were changed"),
        (lambda bench: None, "the test load was not found on the scale"),
    ):
        bench = BeltBench({"belt_span.weights": KG})
        bench.operate("span")
        bench.run(1)
        upset(bench)
        bench.run(11)
        assert bench.shown()["weights test"] == why
        assert refusal_of(bench.operate, "confirm") == refusal.WRONG_MODE
    assert refusal_of(BeltBench().operate, "span") == refusal.POINT_IS_ZERO


def test_the_lock_guards_the_tests_and_a_power_cut_in_one_is_an_alarm():
    bench = BeltBench()
    for name in ("zero", "span", "confirm", "correct"):
        assert refusal_of(lambda: bench.call("operate", False, name=name)) == refusal.LOCKED  # noqa: B023
    bench.operate("zero")
    bench.run(1)
    for alarm in ("calibration cut", ""):
        bench.restart()
        bench.run(1)
        assert bench.shown()["alarm"] == alarm


def test_a_material_test_corrects_the_span_and_restarts_the_interval():
    bench = BeltBench({"belt_span.interval_days": 1}, load_kg=2)
    bench.belt.ledger.hours = 24
    bench.run(0.2)
    assert bench.shown()["alarm"] == "calibration due"
    bench.operate("correct", true="10.2", shown="10")
    bench.run(0.2)
    bench.operate("reset-alarms")
    assert not bench.shown()["alarm"]
    assert near(bench.gain(1), 3.06, 0.00001)


def test_tracking_follows_an_empty_belt_but_not_material_nor_beyond_its_limit():
    bench = BeltBench(dict(TRACKING, **{"belt_tracking.limit_percent": 3000}), 3, 0.2)
    audit = bench.settings.audit
    bench.uneven_kg = 0.1
    bench.run(9)
    assert abs(bench.gain(4)) < 0.01
    bench.transmitter.close()
    bench.restart()
    bench.load_kg = 0.8
    bench.run(9)
    assert near(bench.gain(4), 0.6 * 12, 0.01)
    assert not bench.shown()["alarm"]
    bench.load_kg = 0.35
    bench.run(9)
    assert near(bench.gain(4), 0.15 * 12, 0.01)
    assert (bench.shown()["alarm"], bench.settings.audit) == ("zero limit", audit)


def test_the_zero_input_confirms_its_own_test_within_the_limit():
    for kg, left, alarm in ((0.3, 0, ""), (0.5, 0.5, "zero limit")):
        bench = BeltBench({"belt_input.zero": 1, "belt.capacity_t_h": 72 * 10**6}, 3, kg)
        bench.press(1)
        bench.run(5)
        assert abs(bench.gain(1) - 3 * left) < 0.001
        assert bench.shown()["alarm"] == alarm


def test_an_input_chooses_the_second_calibration():
    settings = {"belt.calibrations": 2, "belt_cal2.span": 2 * 10**7, "belt_input.calibration2": 1}
    bench = BeltBench(settings, load_kg=1)
    assert near(bench.gain(1), 1.5)
    bench.pins.inputs = 1
    bench.run(0.5)
    assert near(bench.gain(1), 3)
