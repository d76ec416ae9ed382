from host_tests.support.bench import Bench


def test_a_steady_pour_reads_within_one_percent_with_the_chips_noise_and_clock_error():
    for rate, period_us, noise, per, seconds in (
        (80, 12500, 39, "hour", 3600),
        (80, 10684, 39, "minute", 60),
        (10, 85470, 21, "hour", 3600),
        (960, 1042, 150, "minute", 60),
    ):
        for grams_per_s in (20, -200):
            bench = Bench({"flow.per": per}, rate=rate, kg=5)
            bench.chip.period_us = period_us
            bench.noise = noise
            bench.pour(grams_per_s / 1000)
            bench.run(6, 3100)
            worst = max(abs(r.flow / (grams_per_s * seconds) - 1) for r in bench.turns(8, 3100))
            assert worst < 0.01, (rate, grams_per_s, worst)


def test_lost_samples_do_not_bend_the_flow():
    bench = Bench()
    bench.pour(0.1)
    bench.run(6)
    bench.run(0.4, 400000)
    assert max(abs(reading.flow - 360000) for reading in bench.turns(3)) < 1000


def test_a_long_window_is_as_long_as_it_says():
    bench = Bench({"flow.window_ms": 60000, "flow.per": "minute"}, rate=10)
    bench.pour(0.01)
    assert bench.run(55).flow == 0
    assert bench.run(12).flow == 600
