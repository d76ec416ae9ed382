"""Reads a text table however it was saved: any common encoding, separator and line ending."""

import codecs
import csv
import gzip
import io
import itertools
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from steelyard_tools.replay.cells import UNIT

MAX_LINE = 4096
_SNIFFED_LINES = 200
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_REMARK = re.compile(r"\s*(#(?![A-Z]+[/!?])|sep=|```)")  # but #DIV/0! is a broken value
_GROUPED = re.compile(r'"?[-+]?\d{1,3}([, ]\d{3}){2,}"?')
_STAMP = re.compile(r"\s*(?:(\d\d?:\d\d:\d\d[.,]\d+) -> ?|\[(\d\d?:\d\d:\d\d[.,]\d+)\] ?)")
_LABELLED = re.compile(
    r"[\s,;|]*([^\W\d][\w ()/.-]*?)\s*[:=]\s*"
    rf"([-+]?\d+(?:\.\d+)?(?:\s*{UNIT}\b)?)(?![\w:.])[\s,;|]*"
)


class FileProblem(Exception):
    """The message is for the user."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    labels: tuple[str, ...] = ()
    """Of the cells, in a line such as `ADC:84211,Temp:21.5`."""
    stamp: str = ""
    """The time that a serial monitor has put before the line."""
    ended: bool = True


class _Line(NamedTuple):
    number: int
    stamp: str
    text: str
    ended: bool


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


def _texts(file: BinaryIO) -> Iterator[str]:
    source: io.BufferedReader | gzip.GzipFile = io.BufferedReader(file)  # type: ignore[arg-type]
    try:
        if source.peek(2).startswith(b"\x1f\x8b"):
            source = gzip.GzipFile(fileobj=source)
        text = io.TextIOWrapper(source, encoding_of(source.peek(512)[:512]), errors="replace")
        yield from iter(lambda: text.readline(MAX_LINE + 1), "")
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FileProblem(f"the compressed file is damaged or cut short ({error})") from error


def _lines(file: BinaryIO) -> Iterator[_Line]:
    for number, whole in enumerate(_texts(file), 1):
        if len(whole) > MAX_LINE:
            raise FileProblem(f"line {number} is over {MAX_LINE} characters: is this a text file?")
        line = whole.strip("\ufeff\x1a\r\n")
        stamp = _STAMP.match(line)
        line = line[stamp.end() :] if stamp else line
        if line.strip(' \t,;|\xa0"') and not _REMARK.match(line):
            yield _Line(number, stamp[1] or stamp[2] if stamp else "", line, whole.endswith("\n"))


def _labelled(text: str) -> list[tuple[str, str]]:
    """Each label with its value; or nothing, if the line is not all such pairs."""
    pairs, at = [], 0
    while found := _LABELLED.match(text, at):
        pairs.append((found[1], found[2]))
        at = found.end()
    return pairs if at == len(text) else []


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
    texts = [line.text for line in head if re.match(r"\W*\d", line.text)]
    texts = texts if 4 * len(texts) > len(head) else [line.text for line in head]
    sample = [text for text in texts if not _GROUPED.fullmatch(text.strip())]
    separator = _separator(sample) if len(sample) * 2 > len(texts) else ";"
    for number, stamp, line, ended in itertools.chain(head, lines):
        if pairs := _labelled(line):
            labels, values = zip(*pairs, strict=True)
            yield Row(number, list(values), labels, stamp, ended)
            continue
        if separator is None:
            cells = [cell.strip('"') for cell in re.split(r"[ \t]+", line.strip())]
        elif '"' in line:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            cells = line.split(separator)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        yield Row(number, cells, (), stamp, ended)
