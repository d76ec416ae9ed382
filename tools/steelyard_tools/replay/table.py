"""Reads a text table however it was saved: any common encoding, separator and line ending."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

MAX_LINE = 4096
_SNIFFED_LINES = 60
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_REMARK = re.compile(r"\s*(#(?![A-Z]+[/!?])|sep=|```)")  # but #DIV/0! is a broken value
_GROUPED = re.compile(r'"?[-+]?\d{1,3}([, ]\d{3}){2,}"?')


class FileProblem(Exception):
    """The message is for the user."""


class Row(NamedTuple):
    line: int
    cells: list[str]


def encoding_of(head: bytes) -> str:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise FileProblem("this is a spreadsheet or an archive; save it as CSV")
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # Numbers are the same in every code page, so a title in another one may come out garbled.
    return "utf-8-sig"


def _lines(file: BinaryIO) -> Iterator[tuple[int, str]]:
    buffered = io.BufferedReader(file)  # type: ignore[type-var]
    text = io.TextIOWrapper(buffered, encoding_of(buffered.peek(512)[:512]), errors="replace")
    for number, line in enumerate(iter(lambda: text.readline(MAX_LINE + 1), ""), 1):
        if len(line) > MAX_LINE:
            raise FileProblem(f"line {number} is over {MAX_LINE} characters: is this a text file?")
        line = line.strip("\ufeff\x1a\r\n")
        if line.strip(' \t,;|\xa0"') and not _REMARK.match(line):
            yield number, line


def _separator(lines: list[str]) -> str | None:
    """The one that most lines have, a comma last: it may be a decimal mark. None is blanks."""
    for separator in "\t;|,":
        counts = Counter(len(cells) > 1 for cells in csv.reader(lines, delimiter=separator))
        if counts[True] > counts[False]:
            return separator
    return None


def rows(file: BinaryIO) -> Iterator[Row]:
    """Every line that holds something, split into trimmed cells."""
    lines = _lines(file)
    head = list(itertools.islice(lines, _SNIFFED_LINES))
    sample = [line for _, line in head if not _GROUPED.fullmatch(line.strip())]
    separator = _separator(sample) if len(sample) * 2 > len(head) else ";"
    for number, line in itertools.chain(head, lines):
        if separator is None:
            cells = [cell.strip('"') for cell in re.split(r"[ \t]+", line.strip())]
        elif '"' in line:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            cells = line.split(separator)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        yield Row(number, cells)
