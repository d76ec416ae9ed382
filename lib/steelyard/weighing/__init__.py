"""From a converter's counts to a weight, in integers that stay within 31 bits.

Three scales of number appear:

- counts: what the converter gives, signed 24-bit.
- signal: counts after filtering, in sixteenths of a count.
- fine: weight in thirty-seconds of a division, before it is rounded to the display's digits.
"""
