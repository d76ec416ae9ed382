"""Bytecode that is run from memory, on the official image."""

import pytest

from steelyard_tools.compiler.cross import compile_all
from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.circuitpython import bytecode, files
from steelyard_tools.deploy.files import all_sources
from steelyard_tools.emulator.circuitpython.rig import CircuitPythonRig

PAGES = {
    "constants": "x = (1.5, 'too long to be interned', (b'b', None, True), 10**20, ...)",
    "long": "".join(f"def f{n}(a):\n    return [a, a * {n}]\n" for n in range(150)),
    "nesting": "inner = run_inner()\nif inner:\n    after = 2",
    "failing": "1 / 0",
}
PROGRAM = """
import builtins, gc, time
import io
from volume import run
class Page: pass
def run_page(data):
    page = Page()
    for name, value in run(io.BytesIO(data), len(data)).items():
        setattr(page, name, value)
    return page
builtins.run_inner = lambda: run_page(long)
outer = run_page(nesting)
print("=", outer.inner.f149(2), outer.after)
try:
    run_page(failing)
except ZeroDivisionError:
    print("=", run_page(constants).x)
began = time.monotonic_ns()
gc.collect()
collected = time.monotonic_ns()
run_page(constants)
print("=", time.monotonic_ns() - collected < collected - began)
"""


def plain(source):
    return compile_all([("page", source.decode())], None)[0]


def test_pages_run_nest_and_fail_as_modules_do_but_without_a_collection(image):
    pages = {name: bytecode.convert_page(plain(text.encode())) for name, text in PAGES.items()}
    program = "".join(f"{name} = {page!r}\n" for name, page in pages.items()) + PROGRAM
    volume = all_sources()["steelyard_firmware/paging/volume.py"]
    extra = {"code.py": program.encode(), "volume.py": volume} | files.MOUNT_POINT
    pico = CircuitPythonRig(installed=False, extra_files=extra).pico
    pico.run_until(lambda: "done running" in pico.usb.text, 10_000)
    assert [line.split("= ")[1] for line in pico.usb.text.splitlines() if "= " in line] == [
        "[2, 298] 2",
        "(1.5, 'too long to be interned', (b'b', None, True), 100000000000000000000, Ellipsis)",
        "True",
    ], pico.usb.text


@pytest.mark.parametrize("header", [b"M\x07\x00\x1f", b"M\x06\x13\x1f", b""])
def test_another_format_or_machine_code_is_not_passed_off_as_circuitpython_s(header):
    with pytest.raises(DeployError, match="plain bytecode of format 6"):
        bytecode.convert(header)
