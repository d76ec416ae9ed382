"""Draws the front panel's cells in a terminal."""

from rich.panel import Panel
from rich.text import Text

from steelyard.ui.panel.face import COLUMNS, INVERSE, LARGE

_FULL_WIDTH = 0xFEE0  # from an ASCII character to its form that is two columns wide


def drawn(cells: list[int]) -> Panel:
    text = Text()
    for at, code in enumerate(cells):
        row, column = divmod(at, COLUMNS)
        if row and not column:
            text.append("\n")
        if code >= 32:
            text.append(chr(code & ~INVERSE), "reverse" if code & INVERSE else "")
        elif row == 1:
            text.append(" ")
        elif column % 2 == 0:
            text.append(chr(code + LARGE + _FULL_WIDTH), "bold")
    return Panel(text, title="front panel", width=COLUMNS + 4)
