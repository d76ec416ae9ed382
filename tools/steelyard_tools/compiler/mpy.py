"""Reads the parts of a .mpy file of format 6, as `py/persistentcode.c` lays them out."""

import io
from collections.abc import Iterator
from dataclasses import dataclass

_HEADER_BYTES = 4
_TEXTS = (5, 6)  # the kinds of constant that end with a zero byte: str and bytes
_TUPLE = 10
_HAS_CHILDREN = 4


@dataclass(frozen=True)
class Parts:
    header: bytes
    name_count: int
    constant_count: int
    names: bytes
    constants: bytes
    body: bytes
    """The module's own bytecode."""
    flags: int
    children: bytes
    """Its functions and classes."""

    def joined(self) -> bytes:
        counts = number(self.name_count) + number(self.constant_count)
        code = number(len(self.body) * 8 + self.flags) + self.body + self.children
        return self.header + counts + self.names + self.constants + code

    def functions(self) -> Iterator[bytes]:
        """The bytecode of each, at any depth. There must be no machine code."""
        return _children(io.BytesIO(self.children), self.flags)


def split(compiled: bytes) -> Parts:
    file = io.BytesIO(compiled)
    header = file.read(_HEADER_BYTES)
    name_count, constant_count = _read_number(file), _read_number(file)
    names_at = file.tell()
    for _ in range(name_count):
        length = _read_number(file)
        file.read(0 if length & 1 else (length >> 1) + 1)  # an odd one is a numbered string
    constants_at = file.tell()
    for _ in range(constant_count):
        _skip_constant(file)
    names, constants = compiled[names_at:constants_at], compiled[constants_at : file.tell()]
    length, flags = divmod(_read_number(file), 8)
    body = file.read(length)
    return Parts(header, name_count, constant_count, names, constants, body, flags, file.read())


def number(value: int) -> bytes:
    """Seven bits a byte, the highest first. The top bit says that another follows."""
    encoded = [value & 0x7F]
    while value := value >> 7:
        encoded.insert(0, value & 0x7F | 0x80)
    return bytes(encoded)


def _read_number(file: io.BytesIO) -> int:
    value = 0
    while True:
        byte = file.read(1)[0]
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            return value


def _skip_constant(file: io.BytesIO) -> None:
    kind = file.read(1)[0]
    if kind == _TUPLE:
        for _ in range(_read_number(file)):
            _skip_constant(file)
    elif kind >= _TEXTS[0]:  # those below have no content
        file.read(_read_number(file) + (kind in _TEXTS))


def _children(file: io.BytesIO, flags: int) -> Iterator[bytes]:
    for _ in range(_read_number(file) if flags & _HAS_CHILDREN else 0):
        length, own_flags = divmod(_read_number(file), 8)
        yield file.read(length)
        yield from _children(file, own_flags)
