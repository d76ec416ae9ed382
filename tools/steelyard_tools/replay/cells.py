"""Reads one cell as counts or as a time. Raises ValueError with the cause."""

import math
import re
from datetime import datetime

_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_CLOCK = re.compile(r"(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?)")
_DATED = re.compile(r"(\d{4}-\d\d-\d\d)[T ]([\d:.,]+)(?:Z|[-+]\d\d:?\d\d)?")
UNIT = r"(?i:kg|g|grams?|mg|lbs?|oz)"
_WITH_UNIT = re.compile(rf".*\d\s*({UNIT})")
_TIDY = str.maketrans({"\u2212": "-", **dict.fromkeys(" \xa0\u202f'\u2019")})


def number(cell: str) -> float:
    """A lone comma is a decimal mark; of two different marks, the first groups thousands."""
    text = cell.translate(_TIDY)
    marks = [char for char in text if char in ".,"]
    if len(marks) > 1:
        whole = text[: text.rindex(marks[-1])] if marks[0] != marks[-1] else text
        if not _THOUSANDS.fullmatch(whole):
            raise ValueError(f"'{cell}' is not a number")
        text = text.replace(marks[0], "")
    try:
        value = float(text.replace(",", ".").replace("_", "?"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"'{cell}' is not a number")
    return value


def counts(cell: str) -> int:
    if cell.isascii() and cell.isdigit():
        return int(cell)
    value = number(cell)
    if _THOUSANDS.fullmatch(cell) and abs(value) < 1000:
        raise ValueError(
            f"'{cell}' could be thousands or a fraction; save counts without separators, "
            "or give --scale for weights"
        )
    if value != round(value):
        raise ValueError(
            f"'{cell}' is not a whole number; give --scale, the counts in one unit of it, "
            "which is 1 for averaged counts"
        )
    return round(value)


def weight(cell: str) -> float:
    return number(cell.removesuffix(unit_of(cell)))


def unit_of(cell: str) -> str:
    """Of weight, if one follows its number."""
    found = _WITH_UNIT.fullmatch(cell)
    return found[1] if found else ""


def is_unit(cell: str) -> bool:
    return bool(re.fullmatch(UNIT, cell))


def is_whole(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?\d+", cell))


def digits_of(cell: str) -> int:
    return sum(map(str.isdigit, cell))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell) or _DATED.fullmatch(cell))


def time(cell: str) -> float:
    """Seconds for a clock time; a plain number as it stands."""
    if dated := _DATED.fullmatch(cell):
        return datetime.fromisoformat(dated[1]).toordinal() * 86400 + time(dated[2])
    if clock := _CLOCK.fullmatch(cell):
        return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + number(clock[3])
    return number(cell)


def is_value(cell: str) -> bool:
    try:
        time(cell.removesuffix(unit_of(cell)))
    except ValueError:
        return False
    return True
