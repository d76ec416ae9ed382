"""Turns a file, however an editor saved it, into the text that a board gets."""

import codecs
import io
import re
import tokenize
from pathlib import Path

import click

from steelyard.applications.workflows.program import MAX_BYTES

SHIPPED = {path.stem: path for path in sorted(Path(__file__).with_name("shipped").glob("*.py"))}

_MOST_READ = 1 << 20
_DECLARATION = re.compile(r"\A((?:.*\n)?[ \t\f]*#.*?coding[:=][ \t]*)[-\w.]+")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def find(name: str) -> Path:
    """A file of that name comes before a shipped one."""
    if Path(name).is_dir() and name not in SHIPPED:
        raise click.ClickException(f"{name} is a folder. Name the Python file.")
    if Path(name).is_file():
        return Path(name)
    if name not in SHIPPED:
        raise click.ClickException(
            f"There is no file {name}. Those that come with Steelyard are {', '.join(SHIPPED)}."
        )
    return SHIPPED[name]


def source_of(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(_MOST_READ)
    try:
        marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
        text = data.decode(marked or _declared_encoding(data))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise click.ClickException(
            f"{path.name}, line {line}: byte {data[error.start]:#04x} is not {error.encoding}. "
            "Save the file as UTF-8."
        ) from error
    if "\0" in text:
        raise click.ClickException(f"{path.name} has NUL bytes. Save it as text, in UTF-8.")
    text = re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))
    text = _DECLARATION.sub(r"\1utf-8", text, 1)  # which it now is
    if len(text.encode()) > MAX_BYTES:
        raise click.ClickException(f"{path.name} has more than the {MAX_BYTES} bytes that fit.")
    return text


def _declared_encoding(data: bytes) -> str:
    try:
        return tokenize.detect_encoding(io.BytesIO(data).readline)[0]
    except SyntaxError:  # decoding will say where
        return "utf-8-sig"
