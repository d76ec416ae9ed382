"""The whole firmware on an RS-485 bus."""

import pytest

from host_tests.emulator import master as m
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

LONG_BLOCK = 8600


@pytest.mark.parametrize(("pio", "latest_ns"), [(True, 13e3), (False, 0.7e6)], ids=["pio", "timer"])
def test_125_registers_go_out_whole_across_a_tick_wrap(pio, latest_ns):
    """micropython-modbus 72 and 75, micropython 4389. The bus checks the driver at every bit."""
    trial = Rig(m.pico_wiring(pio=pio))
    trial.start()
    wrap_ms = trial.pico.now_ms + 500

    rig = Rig(m.pico_wiring(pio=pio))
    rig.pico.jump_clock(2**30 - int(wrap_ms * 1000))
    rig.start()
    master = m.Master(rig)
    bus = master.bus
    assert not bus.driver_changes, "the driver was on during start-up"
    master.read(LONG_BLOCK)  # the first read of a block of registers imports it
    rig.pico.run_for(wrap_ms - 60 - rig.pico.now_ms)
    bus.driver_changes.clear()

    assert len(master.read(LONG_BLOCK, 125)) == 125
    rig.pico.run_for(5)
    assert len(bus.characters) == 255
    assert bus.characters[0].start_ns < wrap_ms * 1e6 < bus.characters[-1].end_ns
    assert bus.characters[0].start_ns - bus.sent_ns >= 1.75e6
    (_, on), (off_ns, off) = bus.driver_changes
    assert (on, off) == (True, False)
    assert 0 < off_ns - bus.characters[-1].end_ns < latest_ns
    assert master.read_long(m.ERRORS) == 0


def test_a_board_on_a_bare_power_supply_answers():
    rig = Rig(settings=m.CALIBRATED, usb=False)
    rig.chip.counts = m.COUNTS_AT_4000
    rig.pico.run_until(lambda: rig.pico.watchdog.armed)
    rig.pico.run_for(100)
    master = m.Master(rig)
    master.wait_for_status(m.STABLE)
    assert master.read_long(m.WEIGHT) == 4000
