"""A Pico W's files with a class 1 connection at 10 ms. `pytest -s` shows the figures."""

import re
from pathlib import Path
from struct import pack

import pytest

from host_tests.emulator import master as m
from host_tests.support import enip
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

# The path, the input size, and steps: a name, the output data, where to look and what to find.
LAUMAS = [
    ("tare command:", pack("<HHHi", 0xFFFF, 7, 0, 0), 6, 0),
    ("sample weight:", pack("<HHHi", 0xFFFF, 103, 0, 5000), 2, 4000),
    ("calibration:", pack("<HHHi", 0xFFFF, 101, 0, 0), 6, 5000),
]
SAT2WEIGHT = [
    ("tare command:", pack("<24xH14x", 2), 0, 0),
    ("calibration:", pack("<4xi32x", 5000), 0, 5000),
    ("parameter:", pack("<28xIiI", 104, 4, 104), 92, 4),
]
IMAGES = {
    "laumas": ("20 04 2c 66 2c 65", 20, LAUMAS),
    "sat2weight": ("20 04 2c 96 2c 64", 100, SAT2WEIGHT),
}


class Frames(enip.Scanner):
    def __init__(self):
        self.handle = self.connection = bytes(4)
        self.number = 0


def program(name):
    path, size, steps = IMAGES[name]
    frames, idle = Frames(), bytes(len(steps[0][1]))
    sizes = {"input": 0x4800 | size + 2, "output": 0x4800 | len(idle) + 6}
    opening = enip.forward_open(enip.CLASS_1, path=bytes.fromhex(path), multiplier=5, **sizes)
    requests = [
        frames.frame(0x65, b"\1\0\0\0"),
        frames.frame(0x6F, enip.items(enip.item(0, b""), enip.item(0xB2, opening))),
    ]
    source = Path(__file__).with_name("enip_on_board.py").read_text()
    source += f"main{requests, frames.packet(idle), [step[:3] for step in steps]}"
    return {"/main.py": source.encode()}


@pytest.mark.parametrize("name", IMAGES)
def test_it_keeps_its_beat_tares_and_calibrates(name):
    settings = {"enip.enabled": "true", "fieldbus.image": name, "lock.remote_calibration": "true"}
    rig = Rig(of_board("pico_w"), m.CALIBRATED | settings, program(name))
    rig.chip.counts = m.COUNTS_AT_4000
    usb = rig.pico.usb
    rig.pico.run_until(lambda: ">>>" in usb.text, 10_000)
    print(usb.text)
    lines = re.findall(r"([a-z ]+:) ([\d ]+)\r", usb.text)
    found = {step: [int(number) for number in numbers.split()] for step, numbers in lines}
    allocated, mean_us, _ = found["connection:"]
    assert allocated == 0
    assert 9700 <= mean_us <= 10_300
    assert found["tare command:"][1] < 40_000  # the shortest time-out that a scanner can have
    for step, _, _, expected in IMAGES[name][2]:
        assert found[step][0] == expected
