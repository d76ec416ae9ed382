from pathlib import Path

import pytest

from host_tests.support import micropython, trace
from steelyard_tools.compiler.build import build, for_micropython
from steelyard_tools.emulator.image import PICO_IMAGE
from steelyard_tools.emulator.pico import Pico


@pytest.mark.board
def test_arm_machine_code_gives_the_same_results_as_cpython(image):
    modules = build(
        micropython.sources([Path(trace.__file__)]), for_micropython(PICO_IMAGE.mpy_version)
    )
    flash = {"/lib/" + path: content for path, content in modules.items()}
    pico = Pico(image, {**flash, "/main.py": b"import trace; print('sum', trace.trace())"})
    pico.run_until(lambda: ">>>" in pico.usb.text, 30_000)
    assert f"sum {trace.trace()}\r" in pico.usb.text
