"""The Laumas profile on the emulated Pico."""

import pytest

from host_tests.emulator import master as m
from host_tests.support.laumas import frame, request
from steelyard.profiles.laumas.factory import SETTINGS
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]


def test_it_answers_in_modbus_and_ascii_and_switches_an_output():
    settings = {**m.CALIBRATED, **SETTINGS, "com0.profile": "laumas"}
    rig = Rig(
        settings={**settings, "com1.protocol": "laumas-ascii"},
    )
    rig.chip.counts = m.COUNTS_AT_4000
    rig.start()
    master = m.Master(rig)
    rig.pico.run_until(lambda: master.read_long(7) == 4000)
    assert master.read(0, 18)[13] == 15
    assert rig.buses["com1"].exchange(request("t"), timeout_ms=1000) == frame("01004000t")

    master.write_long(18, 3000)
    rig.pico.run_until(lambda: rig.pico.level(rig.wiring.outputs[0]))
    assert master.read_long(m.ERRORS) == 0
