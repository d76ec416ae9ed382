"""The watchdog, the console and Ctrl-C, under the whole firmware."""

import pytest

from host_tests.emulator import master as m
from steelyard_tools.compiler.build import ARCHIVE
from steelyard_tools.deploy import files
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.image import PICO_IMAGE
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]


def rig_whose_loop(action):
    """boot.py makes each turn of the loop do `action` while the calibration switch is closed."""
    boot = f"""
import machine, time
from steelyard.transmitter import Transmitter
switch, step = machine.Pin(22), Transmitter.step
def rigged_step(self):
    step(self)
    if not switch():
        {action}
Transmitter.step = rigged_step
"""
    rig = Rig(extra_files={"/boot.py": boot.encode()})
    rig.start()
    return rig


def test_the_watchdog_resets_a_hung_loop_and_the_console_says_so():
    rig = rig_whose_loop("time.sleep(60)")
    rig.set_calibration_switch(True)
    hung_ms = rig.pico.now_ms
    rig.pico.run_until(lambda: rig.pico.resets)
    assert rig.pico.resets == ["watchdog"]
    assert rig.pico.now_ms - hung_ms == pytest.approx(4000, abs=20)
    rig.set_calibration_switch(False)
    rig.start()
    assert "reset was by the watchdog" in rig.pico.usb.text
    assert m.Master(rig).read_long(m.ERRORS) == 0


def test_a_terminal_that_stops_reading_does_not_hold_up_the_loop():
    rig = rig_whose_loop("self._board.log('x' * 200)")
    master = m.Master(rig)
    rig.pico.usb.stop_reading()
    rig.set_calibration_switch(True)
    rig.pico.run_for(400)
    for _ in range(5):
        master.read(m.STATUS)
        assert master.bus.characters[0].start_ns - master.bus.sent_ns < 50e6
    rig.set_calibration_switch(False)
    assert "dropped" not in rig.pico.usb.text
    rig.pico.usb.resume_reading()
    rig.pico.run_until(lambda: "Messages dropped" in rig.pico.usb.text)


def test_after_ctrl_c_the_repl_stays_for_good_and_ctrl_d_starts_again():
    rig = Rig()
    rig.start()
    pico = rig.pico
    assert pico.watchdog.armed
    for keys, answer in [
        (b"\x03", ">>>"),
        (b"\x01", "raw REPL"),
        (b"\x04", "soft reboot"),
        (b"print(6 * 7)\x04", "OK42"),
    ]:
        pico.usb.send(keys)
        pico.run_until(lambda answer=answer: answer in pico.usb.text)
        pico.run_for(60_000)
    assert pico.resets == []
    pico.usb.send(b"\x02\x04")
    rig.start()
    assert m.Master(rig).read_long(m.ERRORS) == 0
    assert pico.watchdog.armed


def test_a_damaged_module_is_reported_on_the_console_without_a_boot_loop():
    archive = f"/lib/{ARCHIVE}"
    whole = files.build(of_board("pico"), PICO_IMAGE.mpy_version)[archive]
    page = whole.rindex(b"M\x06", 0, whole.index(b"start_within\0"))
    rig = Rig(extra_files={archive: whole[:page] + b"?" + whole[page + 1 :]})
    rig.pico.run_for(20_000)
    assert rig.pico.usb.text.count("incompatible .mpy file") >= 5
    assert rig.pico.resets == []
    rig.pico.usb.send(b"\x03")
    rig.pico.run_until(lambda: ">>>" in rig.pico.usb.text)
