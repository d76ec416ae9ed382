"""Formats of a sign, seven characters of weight, and letters for the status.

Without a usable weight, the seven characters are spaces.
"""

from steelyard.protocols.continuous.fields import MINUS, PLUS, SPACE, ZERO, put_number, put_text
from steelyard.protocols.continuous.stream import Stream

_UNITS = {"t": b" t", "kg": b"kg", "g": b" g", "lb": b"lb"}
_UNIT_LETTERS = {"t": b"T", "kg": b"K", "g": b"G", "lb": b"L"}


def _put_weight(stream: Stream, at: int, usable: bool, plus: int, fill: int) -> bool:
    out = stream.out
    weight = stream.reading.weight
    out[at] = MINUS if weight < 0 else plus
    if usable and put_number(out, at + 1, 7, weight, stream.scale.decimals, fill):
        return True
    put_text(out, at + 1, b"       ")
    return False


class Ex2001(Stream):
    template = b"ST,GS,+0000000kg\r\n"

    def render(self, value: int, usable: bool) -> None:
        out = self.out
        usable = _put_weight(self, 6, usable, PLUS, ZERO)
        put_text(out, 0, b"OL" if not usable else b"ST" if self.reading.stable else b"US")
        put_text(out, 3, b"NT" if self.reading.net_mode else b"GS")
        put_text(out, len(out) - 4, _UNITS[self.scale.unit])


class Format705(Ex2001):
    template = b"ST,GS,+0000000,kg\r\n"


class We2110(Stream):
    template = b"\x02 0000000G\x03"

    def render(self, value: int, usable: bool) -> None:
        reading = self.reading
        if not _put_weight(self, 1, usable, SPACE, SPACE):
            status = b"E" if not reading.valid else b"U" if reading.underload else b"O"
        else:
            status = b"M" if not reading.stable else b"N" if reading.net_mode else b"G"
        put_text(self.out, 9, status)


class Ri5000(We2110):
    template = b"\x02 0000000G\r\n"


class Umc600(Stream):
    template = b"\x02 0000000KG \r\n"

    def render(self, value: int, usable: bool) -> None:
        reading = self.reading
        if not _put_weight(self, 1, usable, SPACE, SPACE):
            status = b"O" if reading.valid else b"I"
        else:
            status = b" " if reading.stable else b"M"
        put_text(self.out, len(self.out) - 3, status)
        self.put_legends()

    def put_legends(self) -> None:
        put_text(self.out, 9, _UNIT_LETTERS[self.scale.unit])
        put_text(self.out, 10, b"N" if self.reading.net_mode else b"G")


class Hb8212(Umc600):
    template = b"\x02 0000000 kg GR \r\n"

    def put_legends(self) -> None:
        put_text(self.out, 10, _UNITS[self.scale.unit])
        put_text(self.out, 13, b"NT" if self.reading.net_mode else b"GR")
