"""What the web server costs a Pico. `pytest -s` shows the figures."""

import re
from pathlib import Path

import pytest

from host_tests.emulator import master as m
from host_tests.support import fakes
from steelyard_firmware import WEB_PAGE
from steelyard_tools.emulator.rig import Rig
from steelyard_tools.web import build, password

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]


def test_the_web_server_fits_its_share_of_the_heap():
    files = {
        "/main.py": Path(__file__).with_name("web_on_board.py").read_bytes(),
        "/fakes.py": Path(fakes.__file__).read_bytes(),
        WEB_PAGE: build.reply(),
    }
    settings = {**m.CALIBRATED, password.KEY: password.hashed("open sesame")}
    pico = Rig(settings=settings, extra_files=files).pico
    pico.run_until(lambda: ">>>" in pico.usb.text, 10_000)
    print(pico.usb.text)
    assert "finished" in pico.usb.text
    used = {name: int(count) for name, count in re.findall(r"(\w+) (\d+)\r", pico.usb.text)}
    assert used["listening"] <= 2500
    assert used["polled"] <= 14_000
