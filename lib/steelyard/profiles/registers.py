"""The rows that a register map is made of.

In a profile's tables, the `#:` lines above a row describe it. The profile's page in docs/ is
generated from them; they begin "Stored only:" or "Refused:" where a register has no effect.
"""

from steelyard.portable import const, load
from steelyard.refusal import BAD_VALUE, Refused
from steelyard.settings.schema import find

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from typing import Any

    from steelyard.profiles.instrument import Instrument
    from steelyard.settings.draft import Draft

    # `n` numbers the copies of a repeated block, and is 0 elsewhere.
    Reader = Callable[[Instrument, int], int]
    Area = tuple["Block | Deferred", ...]
    Writer = Callable[[Instrument, Draft, int, int], None]

# Types. A FLOAT's reader gives digits, and the scale's decimals are applied.
BIT = const(0)
WORD = const(1)
LONG = const(2)
FLOAT = const(3)


class Register:
    """A value that is read, and perhaps written, by functions. `group` names its lock."""

    group = ""
    write: "Writer | None" = None

    def __init__(
        self, kind: int, read: "Reader", write: "Writer | None" = None, group: str = ""
    ) -> None:
        self.kind = kind
        self.read = read
        if write:
            self.write = write
            self.group = group


class Setting(Register):
    """A register that holds a setting.

    `codes` lists the values that 0, 1, 2... stand for; a value it lacks reads as one past the
    last. `limits` narrows the schema's range to the maker's.
    """

    codes: "tuple[Any, ...]" = ()
    limits: "tuple[int, int] | None" = None

    def __init__(
        self,
        kind: int,
        key: str,
        codes: "tuple[Any, ...]" = (),
        limits: "tuple[int, int] | None" = None,
    ) -> None:
        self.kind = kind
        self.key = key
        self.group = find(key.replace("#", "1")).group
        if codes:
            self.codes = codes
        if limits:
            self.limits = limits

    def read(self, instrument: "Instrument", n: int) -> int:
        value = instrument.settings[self.key.replace("#", str(n))]
        if self.codes:
            return self.codes.index(value) if value in self.codes else len(self.codes)
        return int(value)

    def write(self, instrument: "Instrument", draft: "Draft", n: int, value: int) -> None:
        if self.codes:
            require_range(value, 0, len(self.codes) - 1)
        elif self.limits:
            require_range(value, *self.limits)
        draft[self.key.replace("#", str(n))] = self.codes[value] if self.codes else value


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


class Block:
    """The addresses `first` to `last`. Those without a row are reserved: they read 0.

    With a `stride`, the rows are repeated that far apart, and the copies are numbered from `n`.
    """

    def __init__(
        self, first: int, last: int, rows: "Mapping[int, Register]", stride: int = 0, n: int = 0
    ) -> None:
        self.first = first
        self.last = last
        self.rows = rows
        self.stride = stride or last - first + 1
        self.n = n


class Deferred:
    """Addresses whose blocks are imported when a master first asks for one of them."""

    def __init__(self, first: int, last: int, path: str) -> None:
        self.first = first
        self.last = last
        self._path = path
        self._blocks: tuple[Block, ...] = ()

    def blocks(self) -> "tuple[Block, ...]":
        self._blocks = self._blocks or load("profiles." + self._path)
        return self._blocks


DIAGNOSTICS = Deferred(21300, 21327, "diagnostics.BLOCKS")
ON_OFF = (False, True)


def require_range(value: int, low: int, high: int) -> None:
    if not low <= value <= high:
        raise Refused(BAD_VALUE, f"{value} is not within {low} to {high}")
