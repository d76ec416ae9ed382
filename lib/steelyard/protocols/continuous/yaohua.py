"""The formats of Yaohua's indicators. They have no status, so a bad weight is sent as text."""

from steelyard.protocols.continuous.fields import (
    MINUS,
    PLUS,
    ZERO,
    byte_xor,
    put_hex,
    put_number,
    put_text,
    reverse,
)
from steelyard.protocols.continuous.stream import Stream


class A9(Stream):
    template = b"\x02+0000000??\x03"

    def render(self, value: int, usable: bool) -> None:
        out = self.out
        weight = self.reading.weight
        out[1] = MINUS if weight < 0 else PLUS
        if not (usable and put_number(out, 2, 6, weight, 0, ZERO)):
            put_text(out, 2, b"  OFL ")
        out[8] = ZERO + self.scale.decimals
        put_hex(out, 9, byte_xor(out, 1, 9))


class D2(Stream):
    """The weight backwards. A minus takes the place of its first digit."""

    template = b"=00000000"
    overflow = b"    OFL "

    def render(self, value: int, usable: bool) -> None:
        out = self.out
        weight = self.reading.weight
        out[1] = MINUS
        at = 2 if weight < 0 else 1
        if not (usable and put_number(out, at, len(out) - at, weight, self.scale.decimals, ZERO)):
            put_text(out, 1, self.overflow)
        reverse(out, 1, len(out))


class OldD2(D2):
    template = b"=0000000"
    overflow = b"   OFL "
