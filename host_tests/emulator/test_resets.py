"""Which resets the installed firmware blames on the watchdog."""

import pytest

from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

BLAME = "The last reset was by the watchdog"
# As the boot ROM ends a UF2 install: it clears scratch register 4, and lets the timer run out.
END_OF_INSTALL = (
    b"from machine import mem32 as m; m[0x40010008] = 0x1FFFC; m[0x4005801C] = 0;"
    b" m[0x40058004] = 20000; m[0x40058000] = 1 << 30\r"
)


def at_the_repl(rig, keys):
    """Stop the firmware, type something that restarts it, and return what that start says."""
    rig.pico.run_for(50)
    rig.pico.usb.send(b"\x03")
    rig.pico.run_until(lambda: ">>>" in rig.pico.usb.text)
    rig.pico.usb.send(keys)
    rig.start()
    return rig.pico.usb.text


def test_a_uf2_install_is_not_blamed_nor_a_soft_reset_after_it_but_a_real_bite_is_once():
    rig = Rig()
    rig.start()
    assert BLAME not in at_the_repl(rig, END_OF_INSTALL)
    assert rig.pico.resets == ["watchdog"]
    assert BLAME not in at_the_repl(rig, b"\x04")
    assert BLAME in at_the_repl(rig, b"import machine; machine.WDT(timeout=10)\r")
    assert BLAME not in at_the_repl(rig, b"\x04")
    assert rig.pico.resets == ["watchdog", "watchdog"]
