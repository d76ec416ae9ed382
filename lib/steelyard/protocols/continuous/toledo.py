"""Toledo's continuous output: three status bytes, then bare digits."""

from steelyard.protocols.continuous.fields import ZERO, byte_sum, put_number, put_text
from steelyard.protocols.continuous.stream import Stream
from steelyard.refusal import POWER_ON_ZERO

_STEP_CODE = {1: 1, 2: 2, 5: 3}
_UNIT_CODE = {"kg": 0, "lb": 0, "g": 1, "t": 2}


class Toledo(Stream):
    template = b"\x02ABC000000000000\r?"
    has_tare = True
    has_check = True

    def render(self, value: int, usable: bool) -> None:
        out = self.out
        scale = self.scale
        reading = self.reading
        usable = usable and put_number(out, 4, 6, reading.weight, 0, ZERO)
        if self.has_tare and not put_number(out, 10, 6, reading.tare, 0, ZERO):
            put_text(out, 10, b"999999")
            usable = False
        if not usable:
            put_text(out, 4, b"999999")
        step = scale.division
        while step > 5:
            step //= 10
        not_zeroed = scale.waiting == POWER_ON_ZERO or (
            scale.outcome.command == POWER_ON_ZERO and scale.outcome.reason != 0
        )
        out[1] = 0x20 | _STEP_CODE[step] << 3 | 2 + scale.decimals
        out[2] = (
            0x20
            | reading.net_mode
            | (reading.weight < 0) << 1
            | (not usable) << 2
            | (not reading.stable) << 3
            | (scale.unit != "lb") << 4
            | not_zeroed << 6
        )
        out[3] = 0x20 | _UNIT_CODE[scale.unit]
        if self.has_check:
            last = len(out) - 1
            out[last] = -byte_sum(out, last) & 0x7F


class Unchecked(Toledo):
    template = b"\x02ABC000000000000\r"
    has_check = False


class Short(Toledo):
    template = b"\x02ABC000000\r?"
    has_tare = False


class ShortUnchecked(Short):
    template = b"\x02ABC000000\r"
    has_check = False


class ShortLf(ShortUnchecked):
    template = b"\x02ABC000000\r\n"
