"""A Pico W's files with everything on. `pytest -s` shows the figures."""

import dataclasses
import re
from pathlib import Path

import pytest

from host_tests.emulator import master as m
from host_tests.support.ssd1306 import SSD1306Model
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.i2c import I2cBus
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]


def test_web_mqtt_modbus_tcp_and_the_panel_leave_a_pico_w_40_kb():
    wiring = dataclasses.replace(
        of_board("pico_w"),
        inputs=[],
        i2c={"bus": 0, "sda": 20, "scl": 21},
        panel={"chip": "ssd1306", "height": 64, "down": 10},
    )
    program = Path(__file__).with_name("networked_on_board.py").read_bytes()
    rig = Rig(wiring, {**m.CALIBRATED, "mqtt.host": "127.0.0.1"}, {"/main.py": program})
    I2cBus(rig.pico, rig.pico.i2c[0], SSD1306Model(64))
    rig.chip.counts = m.COUNTS_AT_4000
    usb = rig.pico.usb
    rig.pico.run_until(lambda: ">>>" in usb.text, 15_000)
    print(usb.text)
    found = {name: int(count) for name, count in re.findall(r"(\w+) (\d+)\r", usb.text)}
    assert found["unanswered"] == found["errors"] == 0
    assert found["answered"] <= 180_000 - 40_000
