import pytest

from host_tests.emulator import master as m
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.rig import Rig

pytestmark = pytest.mark.board


@pytest.mark.usefixtures("image")
@pytest.mark.parametrize("board", ["pico", "pico_w"])
def test_deep_requests_work_while_their_code_is_still_in_flash(board):
    """A Pico W's files run here without their network."""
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
