"""The predictive and live-load modes, and drift compensation, on a whole transmitter."""

import math

from host_tests.support.bench import Bench, Noise


def swing_onto(bench, kg, hertz=3):
    before, start = bench.kg, bench.time_us / 1e6

    def load(t):
        t = max(0, t - start)
        return kg - (kg - before) * math.exp(-t / 0.75) * math.cos(2 * math.pi * hertz * t)

    bench.kg = load


def animal(bench, kg, seed):
    """It takes half a second to step on, and moves by a twentieth of its weight, rms."""
    chance, start = Noise(seed), bench.time_us / 1e6
    waves = [(2 * math.pi * (0.8 + 3.2 * chance.uniform()), 7 * chance.uniform()) for _ in range(8)]

    def load(t):
        moving = 0.025 * sum(math.sin(turn * t + phase) for turn, phase in waves)
        return kg * max(0, min(1, (t - start) / 0.5)) * (1 + moving)

    bench.kg = load


def noisy(settings, rate=80):
    bench = Bench(settings, rate=rate)
    bench.noise = 100
    bench.run(3)
    return bench


def test_a_swinging_load_is_shown_early_and_is_stable_while_it_still_swings():
    for rate in (10, 80):
        bench = noisy({"filter.mode": "predictive"}, rate)
        swing_onto(bench, 1)
        bench.run(0.7)
        assert all(abs(reading.gross - 1000) <= 1 for reading in bench.turns(1.3))
        assert bench.reading.stable
        assert all(reading.stable for reading in bench.turns(6))
        assert not bench.scale.filter.rider.active


def test_a_second_load_in_mid_swing_ends_the_prediction_at_once():
    bench = noisy({"filter.mode": "predictive"})
    swing_onto(bench, 1)
    assert bench.run(1.8).stable
    swinging = bench.kg
    bench.kg = lambda t: swinging(t) + 0.02
    assert not bench.run(0.15).stable
    assert abs(bench.run(0.6).gross - 1020) <= 1


def test_at_rest_on_a_clean_step_and_in_a_pour_it_is_the_adaptive_filter():
    def signals(mode):
        bench = noisy({"filter.mode": mode})
        seen = [reading.signal for reading in bench.turns(1)]
        bench.kg = 2
        seen += [reading.signal for reading in bench.turns(2)]
        bench.pour(0.05)
        return seen + [reading.signal for reading in bench.turns(2)]

    assert signals("predictive") == signals("adaptive")


def test_each_animal_is_weighed_and_held_until_it_leaves():
    for rate in (10, 80):
        bench = noisy({"filter.mode": "live-load"}, rate)
        errors = []
        for seed in range(1, 6):
            animal(bench, 1, seed)
            bench.run(0.5)
            assert not any(reading.stable for reading in bench.turns(2.5))
            held = bench.run(1.2).gross
            assert all(each.stable and each.gross == held for each in bench.turns(4))
            errors.append(abs(held - 1000))
            bench.kg = 0
            assert not bench.run(0.9).stable
            assert (bench.run(2).gross, bench.scale.filter.rider.results) == (0, seed)
        assert sorted(errors)[2] <= 2


def test_a_held_weight_gives_way_to_a_second_animal_and_to_a_tare():
    bench = noisy({"filter.mode": "live-load"})
    for kg in (2, 2.3, 5):
        animal(bench, kg, 1)
        assert abs(bench.run(8).gross - kg * 1000) <= kg * 3
        assert bench.reading.stable
    bench.load(0)
    bench.kg = 1
    bench.run(4)
    bench.scale.tare()
    animal(bench, 1, 1)
    swinging = bench.kg
    bench.kg = lambda t: 1 + swinging(t)
    assert abs(bench.run(5).net - 1000) <= 3


def warm(settings, celsius, kg):
    """Its zero moves by 2 g a kelvin, and its span by 500 ppm."""
    bench = Bench(dict({"drift.zero_uvv": 400, "drift.span_ppm": 5000}, **settings), rate=10)
    set_temperature(bench, celsius, kg)
    return bench


def set_temperature(bench, celsius, kg):
    bench.scale.temperature = celsius * 100
    bench.kg = kg * (1 + 0.0005 * (celsius - 20)) + 0.002 * (celsius - 20)


def test_zero_and_span_are_corrected_before_the_first_stable_weight():
    for celsius, kg in ((35, 0), (35, 8), (-5, 4)):
        bench = warm({"drift.lag_min": 20, "tracking.range_d": 0}, celsius, kg)
        bench.scale.temperature = None
        assert not any(reading.stable for reading in bench.turns(2))
        set_temperature(bench, celsius, kg)
        stable = [reading.gross for reading in bench.turns(3) if reading.stable]
        assert stable
        assert all(abs(gross - kg * 1000) <= 1 for gross in stable)


def test_a_sensor_that_goes_and_comes_back_never_makes_the_weight_jump():
    bench = warm({}, 30, 4)
    assert bench.run(5).gross == 4000
    bench.scale.temperature = None
    assert {reading.gross for reading in bench.turns(20)} == {4000}
    bench.scale.temperature = 2000
    shown = [reading.gross for reading in bench.turns(60)]
    assert max(abs(after - before) for before, after in zip([4000] + shown, shown)) <= 2
    assert shown[-1] == 4040


def test_creep_is_taken_out_and_so_is_its_recovery():
    settings = {"drift.creep_percent": 500, "drift.creep_min": 1, "tracking.range_d": 0}
    bench = Bench(settings, rate=10)
    bench.run(2)
    start = bench.time_us / 1e6
    bench.kg = lambda t: 8 * (1 + 0.005 * (1 - math.exp(-(t - start) / 60)))
    bench.run(1)
    assert all(abs(reading.gross - 8000) <= 1 for reading in bench.turns(59))
    bench.kg = lambda t: 0.04 * (1 - math.exp(-1)) * math.exp(-(t - start - 60) / 60)
    bench.run(1)
    assert all(abs(reading.gross) <= 1 for reading in bench.turns(60))


def test_a_slow_sensor_is_waited_for():
    bench = warm({}, 30, 4)
    bench.scale.temperature, bench.scale.awaits_temperature = None, True
    assert not any(reading.stable for reading in bench.turns(8))
    bench.scale.awaits_temperature = False
    assert bench.run(1).stable
