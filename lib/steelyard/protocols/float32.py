"""Packs a decimal number as an IEEE 754 single, correctly rounded, without making a float."""

from steelyard.portable import fast

_POWERS = (1, 10, 100, 1000, 10000)


@fast
def pack_decimal(out: bytearray, at: int, digits: int, decimals: int) -> None:
    """Write `digits / 10**decimals`, high byte first. `digits` may reach 2**30."""
    high = low = 0
    if digits:
        divisor = _POWERS[decimals]
        bits = abs(digits) // divisor
        rest = abs(digits) - bits * divisor
        exponent = 127 + 24
        # Long division, until there are the 24 bits that are kept and one to round by.
        while bits < 0x1000000:
            step = 15 if bits < 0x400 else 4 if bits < 0x200000 else 1
            rest <<= step
            bits = (bits << step) + rest // divisor
            rest %= divisor
            exponent -= step
        while bits >= 0x2000000:
            rest |= bits & 1
            bits >>= 1
            exponent += 1
        if bits & 1 and (rest or bits & 2):
            bits += 1
        bits >>= 1
        # The leading one adds to the exponent, and so does a carry out of the rounding.
        high = (exponent - 1 << 7) + (bits >> 16) + (0x8000 if digits < 0 else 0)
        low = bits & 0xFFFF
    out[at] = high >> 8
    out[at + 1] = high & 0xFF
    out[at + 2] = low >> 8
    out[at + 3] = low & 0xFF
