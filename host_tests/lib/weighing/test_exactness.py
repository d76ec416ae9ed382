"""The integer arithmetic against exact fractions."""

import struct
from fractions import Fraction

from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from steelyard.protocols.float32 import pack_decimal
from steelyard.weighing.curve import Curve
from steelyard.weighing.fixed import LARGEST, Ratio

seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)
GRAMS = {"t": 10**6, "kg": 1000, "g": 1, "lb": Fraction("453.59237")}
COUNTS_PER_MVV = 2147484


@st.composite
def calibrations(draw):
    values = {
        "scale.unit": draw(st.sampled_from(sorted(GRAMS))),
        "scale.decimals": draw(st.integers(0, 4)),
        "scale.division": draw(st.sampled_from([1, 2, 5, 10, 20, 50, 100, 200, 500])),
        "calibration.zero_mvv": draw(st.integers(-4 * 10**9, 4 * 10**9)),
        "calibration.theoretical": draw(st.booleans()),
        "calibration.cell_mvv": draw(st.integers(1, 100000)) * draw(st.sampled_from([1, -1])),
        "calibration.coefficient": draw(st.integers(50000, 200000)),
        "calibration.gravity_calibrated": draw(st.integers(970000, 990000)),
        "calibration.gravity_used": draw(st.integers(970000, 990000)),
    }
    d = division_ng(values)
    values["calibration.cell_capacity"] = int(draw(st.integers(1, 999999)) * d)
    count = draw(st.integers(1, 8))
    signal = mass = 0
    nodes = [[0, 0]]
    for _ in range(count):
        run = draw(st.integers(10**5, 10**9))
        signal += run
        mass += int(draw(st.integers(1, run // 500)) * d)
        nodes.append([signal, mass])
    x0, y0 = nodes.pop(draw(st.integers(0, count)))
    sign = draw(st.sampled_from([1, -1]))
    values["calibration.points"] = [[sign * (x - x0), y - y0] for x, y in nodes]
    return values


def division_ng(values):
    unit = GRAMS[values["scale.unit"]] * 10**9
    return Fraction(unit * values["scale.division"], 10 ** values["scale.decimals"])


def exact_divisions(values, counts):
    x = Fraction(counts * 10**9, COUNTS_PER_MVV) - values["calibration.zero_mvv"]
    points = values["calibration.points"]
    if values["calibration.theoretical"]:
        points = [[values["calibration.cell_mvv"] * 10**5, values["calibration.cell_capacity"]]]
    nodes = sorted([[0, 0], *points])
    i = min(max(sum(node[0] <= x for node in nodes), 1), len(nodes) - 1)
    (x0, y0), (x1, y1) = nodes[i - 1], nodes[i]
    mass = y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    mass *= Fraction(values["calibration.coefficient"], 100000)
    mass *= Fraction(values["calibration.gravity_calibrated"], values["calibration.gravity_used"])
    return mass / division_ng(values)


@seeded
@given(calibrations(), st.lists(st.integers(-(2**23), 2**23 - 1), max_size=10))
def test_the_curve_is_within_a_tenth_of_a_division_over_the_whole_range(values, samples):
    curve = Curve(values, COUNTS_PER_MVV)
    assume(curve.usable)
    for counts in [*samples, *range(-(2**23), 2**23, 2**20), 2**23 - 1]:
        error = Fraction(curve.fine(counts * 16), 32) - exact_divisions(values, counts)
        assert abs(error) <= Fraction(1, 10)


@seeded
@given(st.integers(-(2**30) + 1, 2**30 - 1), st.integers(0, 4))
@example(16777217, 0)
@example(16777219, 0)
@example(33554431, 0)
@example(1, 4)
@example(0, 2)
def test_floats_are_packed_as_the_host_would(digits, decimals):
    out = bytearray(4)
    pack_decimal(out, 0, digits, decimals)
    assert out == struct.pack(">f", digits / 10**decimals)


@seeded
@given(st.integers(-(2**29), 2**29), *[st.integers(1, 2 * 10**6)] * 4)
def test_a_ratio_is_good_to_four_digits_and_stops_at_its_limit(value, a, b, c, d):
    ratio = Ratio()
    ratio.set(a, b, c, d)
    exact = max(-LARGEST, min(LARGEST, Fraction(value * a * b, c * d)))
    assert abs(ratio.of(value) - exact) <= abs(exact) * Fraction(3, 10000) + Fraction(1, 2)
