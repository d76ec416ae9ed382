import subprocess
import sys
from pathlib import Path

import pytest

from host_tests.emulator import master as m
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.rig import Rig

pytestmark = pytest.mark.board

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("folders", ["profiles", "control records ui"])
def test_by_reckoning_no_request_overflows_a_picos_stack(folders):
    tests = [p for name in folders.split() for p in ROOT.glob(f"host_tests/lib/{name}/test_*.py")]
    command = [sys.executable, "-m", "host_tests.support.stack", *tests]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.usefixtures("image")
@pytest.mark.parametrize("board", ["pico", "pico_w"])
def test_deep_requests_work_while_their_modules_are_still_to_be_imported(board):
    """A Pico W's files, whose core is in an archive, run here without their network."""
    settings = {**m.CALIBRATED, "tare.keep": "true", "com1.protocol": "printer"}
    rig = Rig(of_board(board), settings)
    rig.chip.counts = m.COUNTS_AT_4000
    rig.start()
    master = m.Master(rig)
    master.wait_for_status(m.STABLE)
    master.write_long(8600, 1)  # 0 for zero, 1 for tare
    master.write_long(500, 4)
    master.write_long(8604, 1)  # print
    assert master.read_long(22) == 4000
    rig.pico.run_until(lambda: b"NT 0.000 kg" in rig.buses["com1"].received)
    assert master.read_long(m.ERRORS) == 0
