"""Registers 250-257, and commands 30 and 31: the alibi memory."""

from steelyard.instrument.actions import alibi
from steelyard.portable import const
from steelyard.refusal import BAD_VALUE, Refused
from steelyard.registers.rows import LONG, WORD, Block, Register

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.records.alibi import Record

_SHOWN = "dini.record"
_UNUSABLE = const(3)
_EMPTY = const(4)


def store(it: "Instrument", parameters: "list[int]") -> None:
    it.notes[_SHOWN] = None  # or the one before might pass for this weighing
    it.notes[_SHOWN] = alibi(it).weigh(it.scale)


def recall(it: "Instrument", parameters: "list[int]") -> None:
    it.notes[_SHOWN] = None
    it.notes[_SHOWN] = alibi(it).find(parameters[0], parameters[1])
    if not it.notes[_SHOWN]:
        raise Refused(BAD_VALUE, "the alibi memory holds no such weighing")


def _shown(kind: int, part: "Callable[[Record], int]") -> Register:
    return Register(kind, lambda it, n: part(it.notes[_SHOWN]) if it.notes.get(_SHOWN) else 0)


def _availability(it: "Instrument", n: int) -> int:
    try:
        return 0 if alibi(it).count else _EMPTY
    except Refused:
        return _UNUSABLE


_ROWS = {
    #: Gross weight of the record last stored or read. All four read 0 after a refusal.
    250: _shown(LONG, lambda record: record.gross),
    #: Its tare.
    252: _shown(LONG, lambda record: record.tare),
    #: Its ID, 0 to 131071.
    254: _shown(LONG, lambda record: record.id),
    #: Its status. Bits: 0-7 rewrite number, 11 manual tare.
    256: _shown(WORD, lambda record: record.rewrite | record.keyed_in << 11),
    #: Alibi memory: 0 in use, 3 unreadable, 4 empty.
    257: Register(WORD, _availability),
}

BLOCKS = (Block(250, 257, _ROWS),)
