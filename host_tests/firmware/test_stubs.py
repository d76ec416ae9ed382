"""mypy finds no lone stub file in site-packages, so `make lint` does not see these."""

import os
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

from steelyard_tools.deploy.sources import MAIN


def complaints(folder, stubs):
    for stub in stubs:
        shutil.copy(stub, folder)
    cache = f".mypy_cache/{stubs[0].parent.name}"
    result = subprocess.run(
        [sys.executable, "-m", "mypy", "--cache-dir", cache, "firmware"],
        cwd=MAIN.parent.parent,
        env={**os.environ, "MYPYPATH": str(folder)},
        capture_output=True,
        text=True,
    )
    lines = result.stdout.splitlines()
    assert "source files" in lines[-1], result.stderr
    return [line for line in lines if line.startswith("firmware")]


def test_the_firmware_agrees_with_the_stubs_of_the_rp2_port(tmp_path):
    machine = metadata.distribution("micropython-rp2-stubs").locate_file("machine.pyi")
    assert complaints(tmp_path, [machine]) == []


def test_the_firmware_agrees_with_the_stubs_of_the_esp32_port(tmp_path):
    stubs = Path(sys.prefix, "esp32-stubs")  # apart, since both ports have a machine.pyi
    if not stubs.is_dir():
        pytest.skip("`make setup` installs the ESP32's stubs")
    found = complaints(tmp_path, [stubs / "machine.pyi", stubs / "network.pyi"])
    assert [line for line in found if "/pio/" not in line] == []
