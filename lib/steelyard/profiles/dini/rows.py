"""Rows that several of this map's blocks use."""

from steelyard.registers.rows import WORD, Block, Register

_ROWS = {
    #: Not used: reads 0, and a write is ignored.
    0: Register(WORD, lambda it, n: 0, lambda it, draft, n, value: None),
}


def unused(first: int, last: int) -> Block:
    """A gap that a master may write across."""
    return Block(first, last, {first: _ROWS[0]}, stride=1)
