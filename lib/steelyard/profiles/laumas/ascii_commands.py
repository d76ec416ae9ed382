"""The ASCII protocol's commands, other than those that read a weight."""

from steelyard.profiles.laumas import SAMPLE, commands, setpoints
from steelyard.profiles.laumas.division import step_index
from steelyard.protocols.continuous.fields import ZERO, put_number
from steelyard.protocols.laumas.fields import WIDTH
from steelyard.protocols.laumas.requests import DONE, FAILED, NOT_UNDERSTOOD, TEXT
from steelyard.refusal import Refused
from steelyard.settings.draft import Draft
from steelyard.settings.schema import APPLICATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.profiles.laumas.ascii import AsciiSession

_WORDS = {
    b"NET": commands.NET,
    b"ZERO": commands.SET_ZERO,
    b"GROSS": commands.GROSS,
    b"KEY": commands.LOCK_KEYS,
    b"FRE": commands.UNLOCK,
    b"KDIS": commands.LOCK_ALL,
    b"MEM": commands.SAVE,
}


def answer(session: "AsciiSession", it: "Instrument", text: bytes) -> int:
    """As `RequestSession.answer`."""
    out = session.out
    if text in _WORDS:
        return DONE if _obeys(it, _WORDS[text]) else FAILED
    if text == b"z":
        return session.weight(ord("t")) if _obeys(it, commands.CALIBRATE_ZERO) else FAILED
    if len(text) == 1:
        return _read(it, out, text[0])
    if len(text) == 3 and text[:1] == b"F" and text[1:].isdigit():
        number = int(text[1:].decode())
        return _program(it, out, lambda draft: setpoints.choose_class(draft, number))
    if len(text) != WIDTH + 1:
        return NOT_UNDERSTOOD
    if text[:1] == b"s" and text[1:].isdigit():
        calibrated = _obeys(it, commands.FIRST_POINT, int(text[1:].decode()))
        return session.weight(ord("t")) if calibrated else NOT_UNDERSTOOD
    if text[:WIDTH].isdigit() and text[WIDTH:] in b"ABCDE":
        n, value = text[WIDTH] - ord("A") + 1, int(text[:WIDTH].decode())
        return _program(it, out, lambda draft: setpoints.write(it, draft, n, value))
    return NOT_UNDERSTOOD


def _read(it: "Instrument", out: bytearray, letter: int) -> int:
    if ord("a") <= letter <= ord("e"):
        put_number(out, TEXT, WIDTH, setpoints.read(it, letter - ord("a") + 1), 0, ZERO)
        out[TEXT + WIDTH] = letter
        return WIDTH + 1
    if letter == ord("f"):
        value = setpoints.programmed_class(it)
    elif letter == ord("g"):
        value = it.settings["setpoints.class"]
    elif letter == ord("D"):
        value = 10 * it.scale.decimals + 3 + step_index(it)
    else:
        return NOT_UNDERSTOOD
    put_number(out, TEXT, 2, value, 0, ZERO)
    return 2


def _obeys(it: "Instrument", command: int, sample: int = 0) -> bool:
    def give(draft: Draft) -> None:
        if command == commands.FIRST_POINT:
            draft.notes[SAMPLE] = sample
        commands.obey(it, draft, command)

    return _applies(it, give)


def _program(it: "Instrument", out: bytearray, change: "Callable[[Draft], None]") -> int:
    """Only here does the reply to a failure have a checksum."""
    if it.locks.allows_remote(APPLICATION) and _applies(it, change):
        return DONE
    out[TEXT] = ord("#")
    return 1


def _applies(it: "Instrument", change: "Callable[[Draft], None]") -> bool:
    draft = Draft(it.settings, it.notes)
    try:
        change(draft)
        draft.commit()
    except Refused:
        return False
    return True
