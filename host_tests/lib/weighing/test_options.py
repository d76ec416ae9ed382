"""Two ranges, the second unit, the further filters, and what is kept of zero and tare."""

import math

from host_tests.support.bench import Bench
from steelyard.weighing.second_unit import TOO_WIDE

RANGES = {"scale.range1_capacity": 3000, "scale.range2_division": 10}
ANTI_PEAK = {
    "antipeak.peak_ms": 300,
    "antipeak.lock_d": 2,
    "antipeak.lock_ms": 500,
    "antipeak.band_d": 10,
    "antipeak.unlock_d": 1000,
}


def knocked(bench, kg, seconds):
    """The highest gross weight shown during and after a knock."""
    bench.kg += kg
    shown = [reading.gross for reading in bench.turns(seconds)]
    bench.kg -= kg
    return max(shown + [reading.gross for reading in bench.turns(1.5)])


def test_the_second_range_holds_until_the_scale_is_empty():
    bench = Bench(RANGES)
    loads = (2.997, 3.0046, 3.0054, 1.234, 0, 1.234)
    assert [bench.load(kg).gross for kg in loads] == [2997, 3000, 3010, 1230, 0, 1234]


def test_in_the_second_range_net_and_tare_still_add_up_to_gross():
    bench = Bench(RANGES)
    bench.load(1.234)
    bench.scale.tare()
    reading = bench.load(5.001)
    assert (reading.gross, reading.net, reading.tare, reading.weight) == (5000, 3770, 1230, 3770)
    assert (bench.load(0).net, reading.tare) == (-1234, 1234)


def test_without_latching_the_net_weight_picks_the_range():
    bench = Bench(dict(RANGES, **{"scale.range2_latches": False}))
    assert [bench.load(kg).gross for kg in (4.004, 1.234, -4.006)] == [4000, 1234, -4010]
    bench.load(4)
    bench.scale.tare()
    assert bench.load(4.003).net == 3


def test_overload_begins_nine_of_the_second_divisions_past_the_capacity():
    bench = Bench(RANGES)
    assert [bench.load(kg).overload for kg in (10.09, 10.1)] == [False, True]


def test_the_second_unit_is_pounds_until_a_factor_is_given():
    bench = Bench({"unit2.decimals": 3})
    unit = bench.scale.second_unit()
    assert [unit.of(digits) for digits in (0, 1000, -10000)] == [0, 2205, -22046]
    bench.settings.update({"scale.unit": "lb"})
    assert unit.of(10000) == 4536
    bench.settings.update({"unit2.custom": True, "unit2.factor": 980665, "unit2.division": 5})
    assert unit.of(1000) == 9805
    bench.settings.update({"unit2.divides": True, "unit2.factor": 2500, "unit2.decimals": 0})
    assert unit.of(10000) == 400


def test_a_weight_too_wide_for_the_second_unit_is_never_a_number():
    bench = Bench({"unit2.custom": True, "unit2.factor": 999_999_999, "unit2.decimals": 2})
    unit = bench.scale.second_unit()
    assert [unit.of(digits) for digits in (999, 1000, -1000)] == [999000, TOO_WIDE, -TOO_WIDE]
    bench.settings.update({"scale.decimals": 0, "unit2.decimals": 4})
    assert [unit.of(digits) for digits in (0, 1)] == [0, TOO_WIDE]


def test_anti_peak_hides_a_knock_but_not_a_small_large_or_lasting_change():
    bench = Bench(ANTI_PEAK)
    bench.load(1)
    assert knocked(bench, 0.5, 0.25) == 1000
    assert knocked(bench, 0.008, 0.25) == 1008
    assert knocked(bench, 2, 0.1) == 3000
    assert knocked(bench, 0.5, 0.4) == 1500


def test_anti_peak_hides_nothing_until_the_load_has_rested():
    bench = Bench(ANTI_PEAK)
    bench.kg = 3
    bench.run(0.3)
    assert knocked(bench, 0.5, 0.1) == 3500


def test_the_cutoff_filter_halves_the_power_at_its_frequency():
    bench = Bench({"smoothing.cutoff_hz": 20, "filter.level": 0})
    bench.kg = lambda t: 2 + math.sin(2 * math.pi * 2 * t)
    bench.run(3)
    assert abs(max(reading.gross for reading in bench.turns(2)) - 2707) < 15


def test_the_share_filter_closes_that_share_of_the_gap_and_in_the_end_all_of_it():
    bench = Bench({"smoothing.share": 100, "filter.level": 0})
    bench.run(1)
    bench.kg = 1
    assert [reading.gross for reading in bench.turns(0.1) if reading.gross][:3] == [100, 190, 271]
    assert bench.run(2).gross == 1000


def test_extra_time_delays_stability():
    bench = Bench({"motion.extra_ms": 1000})
    assert not bench.load(1).stable
    assert bench.run(1).stable


def test_a_kept_zero_comes_back_without_the_tare():
    for keep, gross in ((True, 1000), (False, 1100)):
        bench = Bench({"zero.keep": keep})
        bench.load(0.1)
        bench.scale.zero()
        bench.load(1.1)
        bench.scale.tare()
        bench.run(2)
        bench.restart()
        assert (bench.run(1.5).gross, bench.reading.tare) == (gross, 0)


def test_a_tare_that_clears_when_empty_waits_for_a_load_to_come_and_go():
    bench = Bench({"tare.clear_when_empty": True})
    bench.load(0)
    bench.scale.key_in_tare(500)
    assert [bench.load(kg).tare for kg in (0, 2, 0.2, 0)] == [500, 500, 500, 0]
