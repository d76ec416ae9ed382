"""Makes CircuitPython's .mpy files from MicroPython's, since its own mpy-cross is not a package.

CircuitPython 10 has MicroPython's format 6: the same opcodes, operators, constants and numbered
strings (`py/bc0.h`, `py/runtime0.h`, `py/persistentcode.c` and `py/makeqstrdata.py` in each). It
differs in the first byte of the file, and in `async` and machine code, which do not get here.
"""

import io

from steelyard_tools.compiler.cross import bytecode_fits
from steelyard_tools.deploy import DeployError

FORMAT = 6
_FORMAT_BY_RELEASE = {10: FORMAT}
_PLAIN_BYTECODE = bytes((ord("M"), FORMAT, 0))  # the last names a processor, for machine code
_HEADER_BYTES = 4
_TEXTS = (5, 6)  # the kinds of constant that end with a zero byte: str and bytes
_TUPLE = 10
_GENERATOR_EXIT = 37  # its place among the numbered strings
_RETURN_NONE = b"\x51\x63"
_LOAD_NAME = b"\x11"
_RAISE = b"\x65"


def suits(release: int) -> bool:
    """Whether the installed mpy-cross serves this major release of CircuitPython."""
    return bytecode_fits(_FORMAT_BY_RELEASE.get(release))


def convert(compiled: bytes) -> bytes:
    if not compiled.startswith(_PLAIN_BYTECODE):
        raise DeployError(f"CircuitPython needs plain bytecode of format {FORMAT}.")
    return b"C" + compiled[1:]


def convert_page(compiled: bytes) -> bytes:
    """For `paging.volume`: its body ends with `raise GeneratorExit`."""
    file = io.BytesIO(convert(compiled))
    header = file.read(_HEADER_BYTES)
    names, constants = _read_number(file), _read_number(file)
    names_at = file.tell()
    for _ in range(names):
        length = _read_number(file)
        file.read(0 if length & 1 else (length >> 1) + 1)  # an odd one is a numbered string
    constants_at = file.tell()
    for _ in range(constants):
        _skip_constant(file)
    body_at = file.tell()
    length, flags = divmod(_read_number(file), 8)
    body = file.read(length)
    if not body.endswith(_RETURN_NONE):
        return file.getvalue()  # it ends by raising something else
    body = body.removesuffix(_RETURN_NONE) + _LOAD_NAME + _number(names) + _RAISE
    return b"".join(
        (
            header + _number(names + 1) + _number(constants),
            compiled[names_at:constants_at] + _number(_GENERATOR_EXIT << 1 | 1),
            compiled[constants_at:body_at],
            _number(len(body) * 8 + flags) + body,
            file.read(),  # the functions and classes
        )
    )


def _skip_constant(file: io.BytesIO) -> None:
    kind = file.read(1)[0]
    if kind == _TUPLE:
        for _ in range(_read_number(file)):
            _skip_constant(file)
    elif kind >= _TEXTS[0]:  # those below have no content
        file.read(_read_number(file) + (kind in _TEXTS))


def _read_number(file: io.BytesIO) -> int:
    """Seven bits a byte, the highest first. The top bit says that another follows."""
    number = 0
    while True:
        byte = file.read(1)[0]
        number = number << 7 | byte & 0x7F
        if byte < 0x80:
            return number


def _number(number: int) -> bytes:
    encoded = [number & 0x7F]
    while number := number >> 7:
        encoded.insert(0, number & 0x7F | 0x80)
    return bytes(encoded)
