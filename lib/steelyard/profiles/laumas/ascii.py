"""The commands of the ASCII protocol."""

from steelyard.portable import const
from steelyard.profiles.laumas import commands, setpoints
from steelyard.profiles.laumas.division import step_index
from steelyard.protocols.continuous.fields import ZERO, put_number, put_text
from steelyard.protocols.laumas import fields
from steelyard.protocols.laumas.fields import WIDTH
from steelyard.protocols.laumas.requests import DONE, FAILED, NOT_UNDERSTOOD, TEXT, RequestSession
from steelyard.refusal import Refused
from steelyard.settings.draft import Draft
from steelyard.settings.schema import APPLICATION
from steelyard.weighing.scale import MAX_SHOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.profiles.instrument import Instrument

_WORDS = {
    b"NET": commands.NET,
    b"ZERO": commands.SET_ZERO,
    b"GROSS": commands.GROSS,
    b"KEY": commands.LOCK_KEYS,
    b"FRE": commands.UNLOCK,
    b"KDIS": commands.LOCK_ALL,
    b"MEM": commands.SAVE,
}
_GROSS = const(116)  # t
_NET = const(110)  # n
_PEAK = const(112)  # p
_OVERLOADS = fields.OVER_MAXIMUM | fields.OVER_110_PERCENT


class AsciiSession(RequestSession):
    def __init__(self, instrument: "Instrument", address: int, as_td: bool) -> None:
        """`as_td` is the form for TD RS485 masters, which read the gross weight with `p`."""
        super().__init__(address)
        self._it = instrument
        self._as_td = as_td
        self._minus = 0  # a bit for each of t, n and p

    def answer(self, end: int) -> int:
        if end == TEXT + 1:
            return self._letter(self.request[TEXT])
        return self._word(bytes(self.request[TEXT:end]))

    def _word(self, text: bytes) -> int:
        """Apart from `answer`, because a function with closures allocates on every call."""
        if text in _WORDS:
            return DONE if self._obeys(_WORDS[text]) else FAILED
        if len(text) == 3 and text[:1] == b"F" and text[1:].isdigit():
            return self._program(
                lambda draft: setpoints.choose_class(draft, int(text[1:].decode()))
            )
        if len(text) != WIDTH + 1:
            return NOT_UNDERSTOOD
        if text[:1] == b"s" and text[1:].isdigit():
            calibrated = self._obeys(commands.FIRST_POINT, int(text[1:].decode()))
            return self._weight(_GROSS) if calibrated else NOT_UNDERSTOOD
        if text[:WIDTH].isdigit() and text[WIDTH:] in b"ABCDE":
            n, value = text[WIDTH] - ord("A") + 1, int(text[:WIDTH].decode())
            return self._program(lambda draft: setpoints.write(self._it, draft, n, value))
        return NOT_UNDERSTOOD

    def _letter(self, letter: int) -> int:
        it = self._it
        if letter in (_GROSS, _NET):
            return self._weight(letter)
        if letter == _PEAK:
            has_peak = self._as_td or "peak" in it.control.inputs.functions
            return self._weight(letter) if has_peak else FAILED
        if ord("a") <= letter <= ord("e"):
            self.out[TEXT + WIDTH] = letter
            return self._number(WIDTH, setpoints.read(it, letter - ord("a") + 1)) + 1
        if letter == ord("f"):
            return self._number(2, setpoints.programmed_class(it))
        if letter == ord("g"):
            return self._number(2, it.settings["setpoints.class"])
        if letter == ord("D"):
            return self._number(2, 10 * it.scale.decimals + 3 + step_index(it))
        if letter == ord("z"):
            return self._weight(_GROSS) if self._obeys(commands.CALIBRATE_ZERO) else FAILED
        return NOT_UNDERSTOOD

    def _number(self, width: int, value: int) -> int:
        put_number(self.out, TEXT, width, value, 0, ZERO)
        return width

    def _weight(self, letter: int) -> int:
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

    def _obeys(self, command: int, sample: int = 0) -> bool:
        def give(draft: Draft) -> None:
            if command == commands.FIRST_POINT:
                draft.notes[commands.SAMPLE] = sample
            commands.obey(self._it, draft, command)

        return self._applies(give)

    def _program(self, change: "Callable[[Draft], None]") -> int:
        """Only here does the reply to a failure have a checksum."""
        if self._it.locks.allows_remote(APPLICATION) and self._applies(change):
            return DONE
        self.out[TEXT] = ord("#")
        return 1

    def _applies(self, change: "Callable[[Draft], None]") -> bool:
        draft = Draft(self._it.settings, self._it.notes)
        try:
            change(draft)
            draft.commit()
        except Refused:
            return False
        return True
