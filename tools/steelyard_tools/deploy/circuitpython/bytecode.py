"""Makes CircuitPython's .mpy files from MicroPython's, since its own mpy-cross is not a package.

CircuitPython 10 has MicroPython's format 6: the same opcodes, operators, constants and numbered
strings (`py/bc0.h`, `py/runtime0.h`, `py/persistentcode.c` and `py/makeqstrdata.py` in each). It
differs in the first byte of the file, and in `async` and machine code, which do not get here.
"""

from dataclasses import replace

from steelyard_tools.compiler import mpy
from steelyard_tools.compiler.cross import bytecode_fits
from steelyard_tools.deploy import DeployError

FORMAT = 6
_FORMAT_BY_RELEASE = {10: FORMAT}
_PLAIN_BYTECODE = bytes((ord("M"), FORMAT, 0))  # the last names a processor, for machine code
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
    page = mpy.split(convert(compiled))
    if not page.body.endswith(_RETURN_NONE):
        return page.joined()  # it ends by raising something else
    ending = _LOAD_NAME + mpy.number(page.name_count) + _RAISE
    return replace(
        page,
        name_count=page.name_count + 1,
        names=page.names + mpy.number(_GENERATOR_EXIT << 1 | 1),
        body=page.body.removesuffix(_RETURN_NONE) + ending,
    ).joined()
