"""Against exact fractions."""

from host_tests.support.bench import Noise
from steelyard.applications.belt.units import MASSES
from steelyard.applications.belt.wide import LARGEST, Wide

NANOGRAMS = {
    "kg": 10**12,
    "t": 10**15,
    "lb": 453592370000,
    "ton": 907184740000000,
    "lton": 1016046908800000,
}


def number(noise, bits):
    value = 0
    for _ in range(4):
        value = value << 24 | int(noise.uniform() * 2**24)
    value >>= 96 - 1 - int(noise.uniform() * bits)
    return -value if noise.uniform() < 0.3 else value


def packed(nanograms, size, divisors=()):
    out = bytearray(size)
    Wide(nanograms).pack(out, size, divisors)
    return int.from_bytes(out, "big")


def is_nearest(bits, size, numerator, denominator):
    """Whether those IEEE 754 bits are within half a step of the fraction."""
    places, bias = (23, 127) if size == 4 else (52, 1023)
    sign, rest = divmod(bits, 1 << 8 * size - 1)
    exponent, fraction = divmod(rest, 1 << places)
    step = 1 << exponent - bias - places + 200
    error = abs(((1 << places) + fraction) * step * denominator - (abs(numerator) << 200))
    return sign == (numerator < 0) and 2 * error <= step * denominator


def test_totals_are_packed_as_the_nearest_float_and_double_in_every_unit():
    noise = Noise(3)
    for _ in range(150):
        nanograms = number(noise, 90) or 1
        for unit, divisors in MASSES.items():
            for size in (4, 8):
                bits = packed(nanograms, size, divisors)
                assert is_nearest(bits, size, nanograms, NANOGRAMS[unit]), (nanograms, unit, size)


def test_known_patterns_and_ties_to_even():
    assert packed(0, 4) == packed(0, 8) == 0
    assert packed(500, 4) == 0x43FA0000
    assert packed(10**14, 8, MASSES["t"]) == 0x3FB999999999999A
    assert packed(2**24 + 1, 4) == 0x4B800000
    assert packed(2**24 + 3, 4) == 0x4B800002
    assert packed(2**25 - 1, 4) == 0x4C000000
    assert packed(2**53 + 1, 8) == 0x4340000000000000
    assert packed((2**53 + 1) * 10**12 + 1, 8, MASSES["kg"]) == 0x4340000000000001


def test_sums_products_and_comparisons_are_exact():
    noise = Noise(5)
    for _ in range(200):
        a, b, factor = number(noise, 66), number(noise, 66), number(noise, 29)
        wide = Wide(a)
        assert wide.below(Wide(b)) == (a < b)
        assert wide.whole() == max(-LARGEST, min(LARGEST, a))
        wide.product(wide, factor)
        wide.add(Wide(b), -1)
        assert wide.number() == a * factor - b
    assert [Wide(n, 4).whole() for n in (-3, -1, 1, 3)] == [-1, 0, 0, 1]
