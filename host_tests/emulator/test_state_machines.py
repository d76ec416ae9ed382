"""The fullest wirings that leave a Pico W's radio its state machine, on the emulated Pico."""

import dataclasses

import pytest

from host_tests.emulator.master import pico_wiring
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

# CTRL of each block has a bit for each state machine that runs.
ASK = b"from machine import mem32 as m; print('second', 'block', bin(m[0x50300000] & 15))\r"


@pytest.mark.parametrize(("cells", "pulses"), [(5, None), (4, 20)])
def test_every_converter_is_read_and_state_machine_4_stays_free(cells, pulses):
    pins = range(10, 8 + 2 * cells, 2)
    more = [{"chip": "hx711", "clock": pin, "data": pin + 1, "rate": 8} for pin in pins]
    changes = {"inputs": [], "outputs": [], "more_converters": more, "pulses": pulses}
    rig = Rig(dataclasses.replace(pico_wiring(), **changes), {"cells.count": str(cells)})
    rig.start()
    rig.pico.run_for(500)
    assert all(chip.samples_read > 20 for chip in (rig.chip, *rig.more_chips))
    rig.pico.usb.send(b"\x03")
    rig.pico.run_until(lambda: ">>>" in rig.pico.usb.text)
    rig.pico.usb.send(ASK)
    rig.pico.run_for(100)
    assert "second block 0b1110" in rig.pico.usb.text
