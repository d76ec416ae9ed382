"""docs/getting-started.md, with the real commands against the emulated Pico's USB port."""

import re
import subprocess
import time
from pathlib import Path

import pytest

from host_tests.emulator import master as m
from host_tests.support.simulator import STEELYARD
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.terminal import Terminal
from steelyard_tools.tour.pico import PicoTarget

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

PAGE = Path(__file__).parents[2] / "docs" / "getting-started.md"


@pytest.mark.parametrize("board", ["pico", "pico_w"])
def test_from_an_empty_filesystem_to_a_weight_read_by_a_master(tmp_path, board):
    commands = re.findall(r"^    steelyard (\w+)$", PAGE.read_text(), re.MULTILINE)
    assert commands == ["deploy", "calibrate", "monitor"]
    rig = PicoTarget(of_board(board), {}, installed=False).rig
    named = ["--board", board] * (board != "pico")  # the image calls itself a Pico
    rig.chip.noise = 20
    rig.pico.run_for(1000)
    with Terminal(rig.pico) as terminal:
        slowly = ["--port", terminal.path, "--timeout", "300"]
        deployed = terminal.run([STEELYARD, "deploy", *slowly, *named])
        assert deployed.returncode == 0, deployed.stdout

        log = tmp_path / "calibrate.txt"
        with log.open("w") as output:
            process = subprocess.Popen(
                [STEELYARD, "calibrate", *slowly], stdin=subprocess.PIPE, stdout=output, bufsize=0
            )
        process.stdin.write(b"10kg\n1g\n5kg\n")
        deadline = time.monotonic() + 900
        for instruction, counts in (("Empty", 0), ("Put 5kg", 2_000_000), ("To check", 1_600_000)):
            while instruction not in log.read_text():
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline
                terminal.serve()
            rig.chip.counts = counts
            rig.pico.run_for(50)
            if instruction != "To check":
                process.stdin.write(b"\n")
        process.stdin.close()
        assert process.wait() == 0
        assert "the scale reads 5.000 kg" in log.read_text()

        shown = terminal.run([STEELYARD, "monitor", "--count=1", *slowly])
        assert shown.stdout.split()[:2] == ["4.000", "kg"]
        assert m.Master(rig).read_long(m.WEIGHT) == 4000
        rig.pico.usb.send(b"\x03")
        rig.pico.run_until(lambda: ">>>" in rig.pico.usb.text)
