"""The Dingsong profile on the emulated Pico, with a converter on each PIO block."""

import dataclasses

import pytest

from host_tests.emulator import master as m
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

GROSS = 206
FAULTY_CELL = 21341


def test_it_sums_four_converters_and_answers_both_protocols():
    more = [{"chip": "hx711", "clock": pin, "data": pin + 1, "rate": 8} for pin in (13, 15, 17)]
    wiring = dataclasses.replace(m.pico_wiring(), outputs=[], more_converters=more)
    settings = {"com0.profile": "dingsong", "com1.protocol": "dingsong"}
    rig = Rig(wiring, {**m.CALIBRATED, **settings})
    for chip, share in zip([rig.chip, *rig.more_chips], (0.25, 0.5, 1.25, 2)):
        chip.counts = round(m.COUNTS_AT_4000 * share)
    rig.start()
    master = m.Master(rig)
    rig.pico.run_until(lambda: master.read_long(GROSS) == 4000, 1000)
    assert rig.buses["com1"].exchange(b"\x02AAB\x03", timeout_ms=200)[:11] == b"\x02Aa+0040003"
    assert master.read(198, 60)[16:18] == [1, 3]
    assert master.read(0, 2) == [0, 0]

    rig.more_chips[1].fault = "stuck-low"
    rig.pico.run_until(lambda: master.read(FAULTY_CELL) == [3], 1000)
    assert master.read_long(GROSS) == m.NO_WEIGHT
