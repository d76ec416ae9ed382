"""The five continuous formats of the SAT2WEIGHT."""

from steelyard.protocols.continuous.fields import (
    MINUS,
    PLUS,
    SPACE,
    ZERO,
    byte_sum,
    put_number,
    put_text,
    reverse,
)
from steelyard.protocols.continuous.stream import Stream
from steelyard.weighing.state import HAS_SIGNAL

_UNIT_TEXT = {"t": b" t", "kg": b"kg", "g": b" g", "lb": b"lb"}
_UNIT_CODE = {"t": 0, "kg": 1, "g": 2, "lb": 3}
_OVERFLOW = b"  OFL "


class ReCont(Stream):
    template = b"ST,GS,+0000000kg\r\n"

    def render(self, value: int, usable: bool) -> None:
        out = self.out
        reading = self.reading
        if usable and put_number(out, 7, 7, value, self.scale.decimals, SPACE):
            put_text(out, 0, b"ST" if reading.stable else b"US")
        else:
            put_text(out, 0, b"OL")
            put_text(out, 7, b"   OFL ")
        put_text(out, 3, b"FR" if self.shows_flow else b"NT" if reading.net_mode else b"GS")
        out[6] = MINUS if value < 0 else PLUS
        put_text(out, 14, _UNIT_TEXT[self.scale.unit])


class Cb920(ReCont):
    """As rE-Cont, with a 0 and a digit that alternates in place of the commas."""

    template = b"ST0GS1+0000000kg\r\n"

    def render(self, value: int, usable: bool) -> None:
        ReCont.render(self, value, usable)
        self.out[5] ^= 1


def _format_bits(stream: Stream) -> int:
    return 0x40 | _UNIT_CODE[stream.scale.unit] << 3 | (stream.scale.flow_per == "minute") << 5


class ContB(Stream):
    template = b"\x02AB 000000000000\r?"

    def render(self, value: int, usable: bool) -> None:
        out = self.out
        reading = self.reading
        usable = usable and put_number(out, 4, 6, value, 0, ZERO)
        if not usable:
            put_text(out, 4, _OVERFLOW)
        out[1] = _format_bits(self) | 2 + self.scale.decimals
        out[2] = (
            0x60
            | reading.net_mode
            | (value < 0) << 1
            | (not usable) << 2
            | (not reading.stable) << 3
            | self.shows_flow << 4
        )
        voltage = self.scale.curve.voltage(reading.signal)
        out[10] = MINUS
        sign = voltage < 0
        fits = put_number(out, 10 + sign, 6 - sign, voltage, 0, ZERO)
        if not fits or reading.state not in HAS_SIGNAL:
            put_text(out, 10, _OVERFLOW)
        out[17] = -byte_sum(out, 17) & 0x7F


def put_decimal_check(out: bytearray, at: int) -> None:
    put_number(out, at, 2, byte_sum(out, at) % 100, 0, ZERO)


class RCont(Stream):
    """It has no way to mark a flow rate, so it always carries the weight."""

    template = b"\x02001AB000000??\r\n"

    def render(self, value: int, usable: bool) -> None:
        out = self.out
        reading = self.reading
        if not put_number(out, 1, 2, self.address, 0, ZERO):
            put_text(out, 1, b"00")  # no scale has this number
        usable = usable and put_number(out, 6, 6, reading.weight, 0, SPACE)
        if not usable:
            put_text(out, 6, _OVERFLOW)
        out[4] = _format_bits(self) | self.scale.decimals
        out[5] = (
            0x40
            | reading.stable
            | (not usable) << 1
            | reading.centre_zero << 2
            | (reading.weight < 0) << 3
            | reading.net_mode << 4
        )
        put_decimal_check(out, 12)


class Yh(Stream):
    """The gross weight, backwards."""

    template = b"=00000000"

    def render(self, value: int, usable: bool) -> None:
        out = self.out
        gross = self.reading.gross
        out[1] = MINUS if gross < 0 else ZERO
        if not (usable and put_number(out, 2, 7, gross, self.scale.decimals, ZERO)):
            put_text(out, 1, b"    OFL ")
        reverse(out, 1, 9)
