"""Rows of more than a word, which pack themselves, and the way to the belt behind them."""

from steelyard.applications.belt.wide import Wide
from steelyard.instrument.applications import running
from steelyard.registers.rows import DOUBLE, Register

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.applications.belt.application import Application
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

    Packer = Callable[[Instrument, int, bytearray], None]
    Unpacker = Callable[[Instrument, Draft, int, bytes], None]

SCRATCH = Wide()


def belt(it: "Instrument") -> "Application":
    """Raises Refused if it is not running."""
    application: Application = running(it, "belt")
    return application


def pack_ratio(out: bytearray, numerator: int, denominator: int) -> None:
    SCRATCH.set(abs(numerator), denominator)
    SCRATCH.pack(out, 4)
    out[0] |= 0x80 if numerator < 0 else 0


class Packed(Register):
    """`pack` fills a buffer from its start, high byte first. A writer gets the bytes likewise."""

    words = 2

    def __init__(
        self,
        kind: int,
        pack: "Packer",
        write: "Unpacker | None" = None,
        group: str = "",
        words: int = 0,
    ) -> None:
        self.kind = kind
        self.pack = pack
        if write:
            self.write = write  # type: ignore[assignment]
            self.group = group
        if words or kind == DOUBLE:
            self.words = words or 4
