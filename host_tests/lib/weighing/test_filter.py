import math
from array import array

from host_tests.support.bench import Bench, Noise
from host_tests.support.fakes import MemoryStore
from steelyard.settings.settings import Settings
from steelyard.weighing.filter import Filter
from steelyard_tools.sim.cell import Cell


def filtered(samples, rate=80, **settings):
    chain = Filter(1_000_000 // rate)
    values = Settings(MemoryStore())
    values.update({"filter." + key: value for key, value in settings.items()})
    chain.configure(values, 160 * 16, None)
    chain.sample(samples[0])
    chain.sample(samples[0])
    return array("d", (chain.sample(sample) / 16 for sample in samples))


def noisy(count, sigma, shape=lambda i: 0):
    noise = Noise(7)
    return array("i", (round(100000 + shape(i) + noise.gauss(sigma)) for i in range(count)))


def rms(values, about=100000):
    return math.sqrt(sum((value - about) ** 2 for value in values) / len(values))


def test_it_is_quiet_at_rest_and_quick_on_a_step_at_any_noise_and_rate():
    for rate in (10, 80, 960):
        for sigma in (3, 40, 400):
            step = 20 * sigma
            out = filtered(noisy(1300, sigma, lambda i, step=step: step * (i >= 1200)), rate)
            assert rms(out[700:1200]) < sigma / 5, (rate, sigma)
            assert max(abs(value - 100000 - step) for value in out[1202:]) < 4 * sigma


def test_a_pour_is_followed_closely_and_without_steps():
    for slope in (5, 20, 80, 300, 3000):
        out = filtered(noisy(600, 40, lambda i, slope=slope: slope * max(0, i - 200)))
        moves = [out[i + 1] - out[i] for i in range(260, 599)]
        assert max(abs(move - slope) for move in moves) < 200, slope
        lags = [100000 + slope * (i - 201) - out[i] for i in range(260, 600)]
        assert max(lags) < 300, slope
        assert sum(out[i + 4] <= out[i] for i in range(260, 590)) < 10, slope


def test_each_level_is_quieter_than_the_one_before_in_both_modes():
    samples = noisy(1500, 40)
    for mode in ("adaptive", "low-pass"):
        levels = [rms(filtered(samples, level=level, mode=mode)[500:]) for level in range(10)]
        assert levels == sorted(levels, reverse=True), mode
        assert levels[0] > 35
        assert levels[9] < 6


def test_low_pass_treats_large_and_small_steps_alike_and_ends_exactly():
    small = filtered([0] * 10 + [1000] * 300, mode="low-pass")
    large = filtered([0] * 10 + [1000000] * 300, mode="low-pass")
    assert max(abs(a * 1000 - b) for a, b in zip(small, large)) < 200
    assert 0 < small[14] < 500
    assert list(large) == sorted(large)
    assert large[-1] == 1000000


def test_a_long_mean_sees_a_step_of_one_count_at_the_top_of_the_range():
    assert filtered([8000000] * 50 + [8000001] * 1500, level=9)[-1] == 8000001


def test_the_steady_filter_smooths_within_its_range_and_lets_go_beyond_it():
    samples = noisy(1000, 100, lambda i: 5000 * (i >= 900))
    plain = filtered(samples, level=1)
    steady = filtered(samples, level=1, steady_d=5)
    assert rms(steady[500:900]) < rms(plain[500:900]) / 4
    assert list(steady[902:950]) == list(plain[902:950])


def test_the_notch_removes_its_frequency_even_when_it_is_aliased():
    for rate, hertz in ((80, 7.3), (80, 50), (80, 60), (960, 50), (960, 3), (10, 2.2)):
        turn = 2 * math.pi * hertz * (1_000_000 // rate) / 1e6
        samples = noisy(1500, 0, lambda i, turn=turn: 20000 * math.sin(turn * i))
        assert rms(filtered(samples, rate, level=0)[1000:]) > 10000
        out = filtered(samples, rate, level=0, notch_hz=round(hertz * 100))
        assert rms(out[1000:]) < 30, (rate, hertz)


def test_a_notch_that_aliases_to_nothing_passes_the_signal():
    assert filtered([0] * 5 + [900] * 5, 10, level=0, notch_hz=5000)[-3] == 900


def test_the_notch_follows_the_measured_rate():
    bench = Bench({"filter.notch_hz": 900, "filter.level": 0})
    bench.chip.period_us = 10684  # 17 % fast
    bench.kg = lambda t: 1 + 0.05 * math.sin(2 * math.pi * 9 * t)
    bench.run(6)
    assert {reading.gross for reading in bench.turns(1)} == {1000}


def test_lasting_vibration_is_learnt_as_noise_and_forgotten_when_it_stops():
    def shape(i):
        return 3000 * math.sin(i * 0.57) * (200 <= i < 800) + 800 * (i >= 1000)

    out = filtered(noisy(1100, 40, shape))
    assert rms(out[600:800]) < 100
    assert abs(out[1002] - 100800) < 160


def test_ringing_does_not_leave_the_filter_slow():
    def shape(i):
        t = (i - 400) / 80
        return 200000 * (1 - math.exp(-5 * t) * math.cos(25 * t)) if t >= 0 else 0

    for sigma in (0, 40):
        out = filtered(noisy(700, sigma, shape))
        assert max(abs(value - 300000) for value in out[400 + 125 :]) < 160


def test_one_wild_sample_moves_nothing_and_is_counted():
    """bogde/HX711 83."""
    bench = Bench()
    bench.noise = 39
    bench.load(1)
    bench.run(2)
    peak = bench.reading.peak
    for wild in (4194303, -4194304, 0x7FFFFF, -1):
        bench.forced = [wild]
        assert {(r.gross, r.stable) for r in bench.turns(0.5)} == {(1000, True)}
    assert bench.reading.peak == peak
    assert bench.scale.glitches == 4


def test_single_samples_a_percent_off_are_ignored_but_the_same_value_held_is_followed():
    """robert-hh/hx711 5."""
    samples = noisy(600, 40, lambda i: (1000, -2000)[i % 2] * (i > 100 and i % 17 == 0))
    assert max(abs(value - 100000) for value in filtered(samples)[100:]) < 30
    held = noisy(300, 40, lambda i: 1000 * (i >= 200))
    assert abs(filtered(held)[202] - 101000) < 120


def test_a_wild_first_sample_is_never_shown():
    for position in range(4, 7):
        bench = Bench()
        bench.forced = [107374] * position + [4194303]
        assert {reading.gross for reading in bench.turns(1)} == {0}


def test_loads_that_ring_and_follow_one_another_from_power_on_never_read_stable_and_wrong():
    for delay in range(1, 9):
        bench = Bench({"motion.time_ms": 300})
        cell = Cell()
        cell.noise_counts = 0
        bench.chip._convert = cell.counts
        bench.run(delay / 10)
        for grams in (4000, 1000, 3000, 8000, 8005, 0):
            cell.load_kg = grams / 1000
            bench.run(0.1)
            assert {reading.gross for reading in bench.turns(1) if reading.stable} == {grams}
