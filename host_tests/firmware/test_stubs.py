import os
import shutil
import subprocess
import sys
from importlib import metadata

from steelyard_tools.deploy.sources import MAIN


def test_the_firmware_agrees_with_micropython_s_stubs_of_machine(tmp_path):
    """mypy finds no lone stub file in site-packages, so `make lint` does not see this one."""
    shutil.copy(metadata.distribution("micropython-rp2-stubs").locate_file("machine.pyi"), tmp_path)
    result = subprocess.run(
        [sys.executable, "-m", "mypy", "--cache-dir", ".mypy_cache/stubs", "firmware"],
        cwd=MAIN.parent.parent,
        env={**os.environ, "MYPYPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    lines = result.stdout.splitlines()
    assert "source files" in lines[-1], result.stderr
    assert [line for line in lines if line.startswith("firmware")] == []
