"""mpy-cross, and which boards it suits."""

import functools
import os
import re
import subprocess
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from steelyard_tools.compiler import CompileError

# By the number in bits 10-13 of a board's `sys.implementation._mpy`.
_ARCHITECTURES = {
    2: "x64",
    4: "armv6m",
    5: "armv7m",
    6: "armv7em",
    7: "armv7emsp",
    8: "armv7emdp",
    10: "xtensawin",
    11: "rv32imc",
}


def bytecode_fits(mpy: int | None) -> bool:
    """`mpy` is a board's `sys.implementation._mpy`, if it has one."""
    emitted = _emitted_version()
    return mpy is not None and emitted is not None and mpy & 0xFF == emitted[0]


def architecture(mpy: int) -> str | None:
    """What to compile machine code for, if this board could load ours."""
    if (mpy & 0xFF, mpy >> 8 & 3) != _emitted_version():
        return None
    return _ARCHITECTURES.get(mpy >> 10 & 15)


def compile_all(sources: Iterable[tuple[str, str]], arch: str | None) -> list[bytes]:
    """Each is the name that a traceback shall show, and the text."""
    with tempfile.TemporaryDirectory() as directory, ThreadPoolExecutor(os.cpu_count()) as pool:

        def compile_one(numbered: tuple[int, tuple[str, str]]) -> bytes:
            number, (name, text) = numbered
            given, made = Path(directory, f"{number}.py"), Path(directory, f"{number}.mpy")
            given.write_text(text, "utf-8")
            options = [f"-march={arch}"] if arch else []
            output, status = _run(*options, "-s", name, "-o", str(made), str(given))
            if status:
                raise CompileError(f"mpy-cross cannot compile {name}: {_blamed(output, text)}")
            return made.read_bytes()

        return list(pool.map(compile_one, enumerate(sources)))


def _blamed(output: str, text: str) -> str:
    found = re.search(r"line (\d+)", output)
    line = "".join(text.splitlines()[int(found[1]) - 1 :][:1]).strip() if found else ""
    return f"{output.strip().splitlines()[-1]}, in `{line}`"


@functools.cache
def version() -> str:
    try:
        return _run("--version")[0]
    except (ImportError, OSError, SystemExit):  # mpy_cross exits if it has no binary
        return ""


def _emitted_version() -> tuple[int, int] | None:
    found = re.search(r"mpy v(\d+)\.(\d+)", version())
    return (int(found[1]), int(found[2])) if found else None


def _run(*arguments: str) -> tuple[str, int]:
    import mpy_cross

    process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return process.communicate()[0], process.returncode
