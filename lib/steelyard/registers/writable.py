"""Rows that are written: settings and commands. The live registers need none of this."""

from steelyard.refusal import BAD_VALUE, Refused
from steelyard.registers.rows import WORD, Register
from steelyard.settings import schema

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft
    from steelyard.settings.kinds import Value

ON_OFF = (False, True)


def require_range(value: int, low: int, high: int) -> None:
    if not low <= value <= high:
        raise Refused(BAD_VALUE, f"{value} is not within {low} to {high}")


class Setting(Register):
    """A register that holds a setting.

    `codes` lists the values that 0, 1, 2... stand for; a value it lacks reads as one past the
    last. `limits` narrows the schema's range to the maker's.
    """

    codes: "tuple[Value, ...]" = ()
    limits: "tuple[int, int] | None" = None

    def __init__(
        self,
        kind: int,
        key: str,
        codes: "tuple[Value, ...]" = (),
        limits: "tuple[int, int] | None" = None,
    ) -> None:
        self.kind = kind
        self.key = key
        self.group = schema.group(self.key_of(1))
        if codes:
            self.codes = codes
        if limits:
            self.limits = limits

    def key_of(self, n: int) -> str:
        return self.key.replace("#", str(n)) if "#" in self.key else self.key

    def read(self, instrument: "Instrument", n: int) -> int:
        value = instrument.settings[self.key_of(n)]
        if self.codes:
            return self.codes.index(value) if value in self.codes else len(self.codes)
        return int(value)

    def write(self, instrument: "Instrument", draft: "Draft", n: int, value: int) -> None:
        if self.codes:
            require_range(value, 0, len(self.codes) - 1)
        elif self.limits:
            require_range(value, *self.limits)
        draft[self.key_of(n)] = self.codes[value] if self.codes else value


class Command(Register):
    """Writing 1 does something, writing 0 does nothing, and it reads 0."""

    def __init__(self, run: "Callable[[Instrument, Draft], None]", group: str = "") -> None:
        self.kind = WORD
        self.run = run
        self.group = group

    def read(self, instrument: "Instrument", n: int) -> int:
        return 0

    def write(self, instrument: "Instrument", draft: "Draft", n: int, value: int) -> None:
        require_range(value, 1, 1)
        self.run(instrument, draft)
