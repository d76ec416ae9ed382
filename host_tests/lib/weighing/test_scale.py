import math

from host_tests.support.bench import Bench, refusal_of
from steelyard import refusal
from steelyard.weighing import state


def shaking(t):
    return 1 + 0.05 * math.sin(t * 3)


def test_weight_is_rounded_to_the_division_on_both_sides_of_zero():
    bench = Bench({"scale.division": 5, "tracking.range_d": 0})
    for kg, digits in ((4, 4000), (1.0024, 1000), (1.0026, 1005), (-1.0026, -1005), (-0.002, 0)):
        assert bench.load(kg).gross == digits


def test_centre_of_zero_is_a_quarter_division():
    bench = Bench({"tracking.range_d": 0})
    for kg, centre in ((0.0002, True), (0.0003, False), (-0.0002, True), (-0.0003, False)):
        assert bench.load(kg).centre_zero == centre


def test_overload_and_underload_begin_nine_divisions_past_the_capacity():
    bench = Bench()
    assert not bench.load(10.009).overload
    assert bench.load(10.010).overload
    assert refusal_of(bench.scale.tare) == refusal.OVERLOAD
    assert not bench.load(-10.009).underload
    assert bench.load(-10.010).underload


def test_stable_needs_the_whole_window_within_the_range():
    bench = Bench({"motion.range_d": 2, "motion.time_ms": 500})
    bench.load(1)
    bench.pour(0.003)
    assert all(reading.stable for reading in bench.turns(2))
    bench.pour(0.005)
    bench.run(0.6)
    assert not any(reading.stable for reading in bench.turns(2))


def test_a_motion_range_of_zero_is_always_stable_but_not_in_a_fault():
    bench = Bench({"motion.range_d": 0}, kg=shaking)
    assert bench.run(0.2).stable
    bench.chip.fault = "unplugged"
    assert not bench.run(0.3).stable


def test_zero_is_limited_in_all_and_not_only_per_step():
    bench = Bench()
    bench.load(1.5)
    bench.scale.zero()
    assert (bench.reading.gross, bench.reading.centre_zero) == (0, True)
    bench.load(2.1)
    assert refusal_of(bench.scale.zero) == refusal.OUTSIDE_ZERO_RANGE
    assert bench.reading.gross == 600


def test_tare_net_and_gross_always_add_up_and_net_starts_at_the_centre_of_zero():
    bench = Bench()
    bench.load(1.0005)
    bench.scale.tare()
    assert (bench.reading.weight, bench.reading.centre_zero) == (0, True)
    bench.pour(0.0017)
    assert all(r.net == r.gross - r.tare and r.weight == r.net for r in bench.turns(3))
    bench.load(3.0005)
    assert bench.reading.weight == 2000
    bench.scale.show_net(False)
    assert bench.reading.weight == bench.reading.gross
    assert bench.reading.net == 2000
    bench.scale.clear_tare()
    assert (bench.reading.tare, bench.reading.net_mode) == (0, False)


def test_each_refusal_has_its_reason():
    bench = Bench(kg=shaking)
    bench.run(2)
    assert refusal_of(bench.scale.zero) == refusal.UNSTABLE
    assert refusal_of(bench.scale.tare) == refusal.UNSTABLE
    bench.load(-1)
    assert refusal_of(bench.scale.tare) == refusal.NEGATIVE_GROSS
    bench.load(1)
    bench.scale.tare()
    assert refusal_of(bench.scale.zero) == refusal.NET_MODE
    assert refusal_of(bench.scale.tare) == refusal.NET_MODE
    bench = Bench(calibrated=False)
    assert bench.load(1).state == state.UNCALIBRATED
    assert not bench.reading.stable
    assert refusal_of(bench.scale.tare) == refusal.NO_WEIGHT


def test_a_preset_tare_is_used_in_place_of_the_load():
    bench = Bench({"tare.preset": 250})
    bench.load(1)
    bench.scale.tare()
    assert (bench.reading.tare, bench.reading.weight) == (250, 750)


def test_tare_and_its_zero_survive_a_power_cut_only_when_kept():
    for keep, weight in ((True, 500), (False, 2000)):
        bench = Bench({"tare.keep": keep})
        bench.load(0.5)
        bench.scale.zero()
        bench.load(1.5)
        bench.scale.tare()
        bench.load(2)
        bench.restart()
        assert bench.run(1.5).weight == weight
        assert bench.reading.net_mode == keep


def test_a_kept_tare_is_dropped_when_the_division_has_changed():
    bench = Bench({"tare.keep": True})
    bench.load(1)
    bench.scale.tare()
    bench.settings.update({"scale.division": 2})
    bench.restart()
    assert bench.run(1.5).weight == 1000


def test_a_negative_net_weight_is_corrected_or_cleared_once_stable():
    for mode, expected in (
        ("off", (-400, 1000, True)),
        ("correct", (0, 600, True)),
        ("clear", (600, 0, False)),
    ):
        bench = Bench({"tare.negative_net": mode})
        bench.load(1)
        bench.scale.tare()
        bench.kg = 0.6
        assert bench.run(0.5).weight == -400
        reading = bench.run(1)
        assert (reading.weight, reading.tare, reading.net_mode) == expected


def test_a_tare_can_wait_for_stability():
    bench = Bench({"motion.wait_ms": 3000}, kg=1)
    bench.run(0.3)
    bench.scale.tare()
    assert not bench.reading.net_mode
    assert bench.run(1.2).tare == 1000


def test_ten_times_the_noise_is_smoothed_and_a_hopeless_tare_gives_up_with_the_reason():
    """coffee-scales 24."""
    bench = Bench({"motion.wait_ms": 3000})
    bench.noise = 390
    bench.load(1)
    bench.run(2)
    assert {(reading.gross, reading.stable) for reading in bench.turns(5)} == {(1000, True)}
    bench.noise = 20000
    bench.run(1)
    bench.scale.tare()
    bench.run(3.1)
    assert bench.scale.outcome.reason == refusal.UNSTABLE
    bench.noise = 0
    assert not bench.run(5).net_mode


def test_power_on_zero_shows_no_weight_until_it_is_taken():
    bench = Bench({"zero.power_on_percent": 20}, kg=1.9)
    assert {reading.gross for reading in bench.turns(2) if reading.valid} == {0}
    bench.load(3.8)
    bench.scale.zero()  # the zero range is counted from the power-on zero
    assert bench.reading.gross == 0


def test_power_on_zero_leaves_a_full_or_a_restless_scale_alone():
    for kg, reason in ((2.1, refusal.OUTSIDE_ZERO_RANGE), (shaking, refusal.UNSTABLE)):
        bench = Bench({"zero.power_on_percent": 20}, kg=kg, rate=10)
        assert bench.run(17).gross > 900
        assert bench.scale.outcome.reason == reason


def test_slow_drift_is_tracked_up_to_the_limit():
    """olkal/HX711_ADC 64."""
    bench = Bench({"scale.capacity": 1000, "tracking.limit_percent": 4}, rate=10)
    bench.noise = 21
    bench.pour(0.003 / 1800)
    assert {reading.gross for reading in bench.turns(1800)} == {0}
    bench.pour(0.003 / 100)
    assert bench.run(100).gross == 2


def test_a_pour_of_one_division_a_second_is_not_tracked():
    """olkal/HX711_ADC 64."""
    for start in range(10):
        bench = Bench({"tracking.range_d": 1 + start % 2 * 8, "motion.range_d": 5})
        bench.run(2 + start / 10)
        bench.pour(0.001)
        bench.run(10)
        assert bench.load(0.0102).gross == 10
        assert bench.load(0).centre_zero


def test_a_load_of_one_division_is_not_tracked_away():
    bench = Bench()
    bench.noise = 39
    bench.load(0)
    bench.kg = 0.001
    assert bench.run(20).gross == 1


def test_tracking_keeps_to_its_rate():
    bench = Bench({"tracking.range_d": 9}, kg=0.008)
    assert bench.run(7.5).gross == 5
    assert bench.run(12).gross == 0


def test_creep_under_load_is_not_tracked_even_when_tared():
    """bogde/HX711 92."""
    bench = Bench(rate=10)
    bench.load(5)
    bench.run(1)
    bench.scale.tare()
    bench.pour(0.0001)
    assert bench.run(41).net == 4
    assert bench.load(0).gross == 0


def test_peak_holds_the_highest_gross_weight():
    bench = Bench()
    bench.load(3)
    assert bench.load(1).peak == 3000
    bench.scale.reset_peak()
    assert bench.reading.peak == 1000


def test_flow_is_signed_and_per_hour_or_minute():
    for per, kg_per_s, flow in (("hour", 0.1, 360000), ("minute", -0.05, -3000), ("hour", 0, 0)):
        bench = Bench({"flow.per": per, "scale.division": 2})
        bench.load(5)
        bench.pour(kg_per_s)
        assert abs(bench.run(2).flow - flow) <= abs(flow) / 1000


def test_zero_and_tare_do_not_show_as_flow_or_motion():
    bench = Bench()
    bench.load(1)
    bench.scale.zero()
    assert {(reading.flow, reading.stable) for reading in bench.turns(1)} == {(0, True)}


def test_a_maker_may_skip_the_wait_for_stability_tare_again_or_key_a_tare_in():
    bench = Bench({"tare.keep": True}, kg=1)
    bench.run(0.3)
    bench.scale.tare(at_once=True)
    bench.load(3)
    bench.scale.tare(in_net=True)
    assert (bench.reading.tare, bench.scale.taring.keyed_in) == (3000, False)
    assert refusal_of(bench.scale.key_in_tare, 10001) == refusal.OVERLOAD
    bench.scale.key_in_tare(500)
    bench.run(2)
    bench.restart()
    assert (bench.run(0.2).weight, bench.scale.taring.keyed_in) == (2500, True)
