# mypy: ignore-errors
"""MicroPython's `esp32`. It has the firmware take as much more heap as the stand-ins occupy."""

import esp32
from esp32 import HEAP_DATA  # noqa: F401

LENT_BYTES = 7500

_lent = [(LENT_BYTES, LENT_BYTES, 0, 0)]


def idf_heap_info(capabilities: int) -> "list[tuple[int, int, int, int]]":
    """Only the first answer, by which the heap is divided, has the loan in it."""
    regions = esp32.idf_heap_info(capabilities) + _lent
    _lent.clear()
    return regions
