"""The Dini Argeo profile on the emulated Pico."""

import pytest

from host_tests.emulator import master as m
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

STABLE = 1 << 2


def test_it_answers_and_tares_and_stores_a_weighing():
    profiles = {"com0.profile": "dini", "com1.profile": "dini"}
    rig = Rig(settings={**m.CALIBRATED, **profiles})
    rig.chip.counts = m.COUNTS_AT_4000
    rig.start()
    master = m.Master(rig)
    master.wait_for_status(STABLE)
    assert master.read(0, 7) == [0, 4000, 0, 4000, STABLE, 0, 0x6040]
    master.write_long(0, 2 << 16)
    master.write_long(0, 31 << 16)
    assert master.read(0, 6) == [0, 4000, 0, 0, 0x24, 0x1F02]
    assert master.read(250, 8) == [0, 4000, 0, 4000, 0, 0, 0, 0]
    assert master.read_long(m.ERRORS) == 0
