"""Forwards released names. No board has this module."""

from steelyard.portable import load
from steelyard.registers import rows
from steelyard.registers.map import DIAGNOSTICS
from steelyard.registers.rows import BIT, DOUBLE, FLOAT, LONG, TEXT, WORD, Block, Register, block_at

__all__ = [
    "BIT",
    "DIAGNOSTICS",
    "DOUBLE",
    "FLOAT",
    "LONG",
    "TEXT",
    "WORD",
    "Block",
    "Deferred",
    "Register",
    "block_at",
]


class Deferred(rows.Deferred):
    """With its blocks named by a path below `steelyard.profiles`."""

    def __init__(self, first: int, last: int, path: str) -> None:
        super().__init__(first, last, lambda: load("profiles." + path))
