"""The filter's targets, on a real HX711, with default settings."""

import statistics

from host_tests.support import recordings
from host_tests.support.recordings import COUNTS_PER_D
from steelyard_tools.replay.pipeline import Pipeline

RATE_HZ = 11.66


def filtered(samples):
    pipeline = Pipeline(RATE_HZ, COUNTS_PER_D, [], samples[0])
    pipeline.prime(samples)
    return [pipeline.feed(counts).signal / 16 for counts in samples]


def test_noise_at_rest_is_at_most_five_and_a_half_counts():
    out = filtered(recordings.counts("steadystate"))
    blocks = [statistics.pstdev(out[i : i + 24]) for i in range(0, len(out) - 23, 24)]
    assert statistics.fmean(blocks) <= 5.5


def test_steps_settle_within_three_samples_and_a_spike_moves_under_half_a_division():
    samples = recordings.counts("steadystate")
    for start in range(0, 6500, 500):
        part = samples[start : start + 300]
        rest = filtered(part)
        for step in (1000 * COUNTS_PER_D, 5 * COUNTS_PER_D):
            out = filtered(part[:200] + [counts + step for counts in part[200:]])
            assert all(abs(out[i] - rest[i] - step) <= COUNTS_PER_D for i in range(203, 300))
        out = filtered([*part[:200], 4194303, *part[201:]])
        assert max(abs(a - b) for a, b in zip(out, rest)) <= COUNTS_PER_D / 2


def test_stable_is_never_on_during_a_pour():
    samples = recordings.counts("brew")
    pipeline = Pipeline(RATE_HZ, COUNTS_PER_D, [], samples[0])
    stable = [pipeline.feed(counts).stable for counts in samples]
    rising = [after - before > COUNTS_PER_D for before, after in zip(samples, samples[1:])]
    pouring = [i for i in range(3, len(rising)) if all(rising[i - 3 : i])]
    assert len(pouring) > 150
    assert not any(stable[i] for i in pouring)
    assert sum(stable) > len(stable) * 0.7


def test_power_on_zero_leaves_out_the_first_samples():
    """ESPEasy 2267."""
    samples = recordings.counts("startup")
    pipeline = Pipeline(RATE_HZ, COUNTS_PER_D, [("zero.power_on_percent", "20")], 1500000)
    shown = [reading.gross for reading in map(pipeline.feed, samples) if reading.valid]
    assert len(shown) > 300
    assert set(shown) == {0}
