"""The ASCII protocol's readings of weight. Its other commands are loaded when one comes."""

from steelyard.portable import const
from steelyard.protocols.continuous.fields import put_text
from steelyard.protocols.laumas import fields
from steelyard.protocols.laumas.fields import WIDTH
from steelyard.protocols.laumas.requests import FAILED, TEXT, RequestSession
from steelyard.weighing.scale import MAX_SHOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument

_GROSS = const(116)  # t
_NET = const(110)  # n
_PEAK = const(112)  # p
_OVERLOADS = fields.OVER_MAXIMUM | fields.OVER_110_PERCENT


class AsciiSession(RequestSession):
    _as_td = False

    def __init__(self, instrument: "Instrument", port: str) -> None:
        super().__init__(instrument.settings[port + ".address"])
        self._it = instrument
        self._minus = 0  # a bit for each of t, n and p

    def answer(self, end: int) -> int:
        letter = self.request[TEXT] if end == TEXT + 1 else 0
        if letter == _PEAK and not (self._as_td or "peak" in self._it.control.inputs.functions):
            return FAILED
        if letter in (_GROSS, _NET, _PEAK):
            return self.weight(letter)
        text = bytes(self.request[TEXT:end])
        from steelyard.profiles.laumas.ascii_commands import answer

        return int(answer(self, self._it, text))

    def weight(self, letter: int) -> int:
        reading = self._it.reading
        value = reading.net if letter == _NET else reading.gross
        if letter == _PEAK and not self._as_td:
            value = reading.peak
        alarms = fields.alarms(reading, self._it.settings["scale.capacity"])
        if alarms & _OVERLOADS:
            put_text(self.out, TEXT, b"  O-L ")
        elif not reading.valid or abs(value) > MAX_SHOWN:
            put_text(self.out, TEXT, b"  O-F ")
        else:
            turn = 1 << letter - _NET
            self._minus ^= turn
            fields.put_alternating(self.out, TEXT, value, bool(self._minus & turn))
        self.out[TEXT + WIDTH] = letter
        return WIDTH + 1


class TdSession(AsciiSession):
    """The form for TD RS485 masters, which read the gross weight with `p`."""

    _as_td = True
