"""Text that is held one character to a register."""

from steelyard.refusal import BAD_VALUE, Refused
from steelyard.registers.rows import WORD, Register

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft


def character(text: str, n: int) -> int:
    return ord(text[n - 1]) if n <= len(text) else 32


def with_character(text: str, n: int, code: int) -> str:
    """A 0 counts as a space, since masters pad their strings with it."""
    new = chr(code) if 0 < code < 128 else " " if not code else "?"
    if not (new.isalpha() or new.isdigit() or new in " -"):
        raise Refused(BAD_VALUE, "only letters, digits, space and - are allowed")
    text += " " * (n - len(text))
    return (text[: n - 1] + new + text[n:]).rstrip()


def characters(key: str, group: str) -> Register:
    def write(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        draft[key] = with_character(draft[key], n, value)

    return Register(WORD, lambda it, n: character(it.settings[key], n), write, group)
