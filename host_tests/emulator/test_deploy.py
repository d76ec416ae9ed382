"""The real `steelyard deploy` and mpremote, through the emulated Pico's USB port."""

import sys
from pathlib import Path

import pytest

from host_tests.emulator import master as m
from steelyard_tools.deploy import files
from steelyard_tools.emulator.image import PICO_IMAGE
from steelyard_tools.emulator.rig import Rig
from steelyard_tools.emulator.terminal import Terminal

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

BIN = Path(sys.executable).parent


def deploy(rig, *options, exit_code=0):
    with Terminal(rig.pico) as terminal:
        command = [BIN / "steelyard", "deploy", "--port", terminal.path, "--timeout", "600"]
        result = terminal.run([*command, *options])
    assert result.returncode == exit_code, result.stdout
    return result.stdout


def test_deploy_installs_on_a_bare_board():
    own_main = b"print('mine')\n"
    rig = Rig(m.pico_wiring("ads1232"), installed=False, extra_files={"/main.py": own_main})
    rig.chip.counts = m.COUNTS_AT_4000
    master = m.Master(rig)
    rig.pico.run_until(lambda: rig.pico.usb.connected)

    settings = [f"--set={key}={value}" for key, value in m.CALIBRATED.items()]
    assert "Steelyard is running" in deploy(rig, "--converter", "ads1232", *settings)
    flash = rig.pico.flash.files()
    assert flash.pop("/main_saved_1.py") == own_main
    assert flash.pop("/data/settings")
    assert flash == files.build(rig.wiring, PICO_IMAGE.mpy_version)
    master.wait_for_status(m.STABLE)
    assert master.read_long(m.WEIGHT) == 4000
    assert rig.pico.resets == []


def test_deploy_updates_a_running_board():
    rig = Rig(settings=m.CALIBRATED)
    rig.chip.counts = m.COUNTS_AT_4000
    rig.start()
    master = m.Master(rig)
    master.wait_for_status(m.STABLE)
    assert rig.pico.watchdog.armed
    assert "up to date" in deploy(rig, "--set", "scale.division=5")
    rig.chip.counts += 1300  # three more grams
    rig.pico.run_for(100)
    master.wait_for_status(m.STABLE)
    assert master.read_long(m.WEIGHT) == 4005
    assert rig.pico.resets == []


def test_deploy_fails_when_the_network_of_the_wiring_does_not_come():
    rig = Rig()
    rig.start()
    output = deploy(rig, "--board", "pico_w", exit_code=1)  # a plain Pico has no radio
    assert "Steelyard has started with faults:" in output
    assert "network" in output
    assert "is running" not in output


def test_deploy_fails_when_the_board_finds_its_settings_damaged():
    rig = Rig(extra_files={"/data/settings": b"rubbish"})
    rig.start()
    output = deploy(rig, exit_code=1)
    assert "the settings file is damaged" in output
    assert "is running" not in output


def test_mpremote_can_work_on_a_running_board_for_longer_than_the_watchdog_waits():
    rig = Rig()
    rig.start()
    code = "import time; time.sleep(10); print(6 * 7)"
    with Terminal(rig.pico) as terminal:
        result = terminal.run([BIN / "mpremote", "connect", terminal.path, "exec", code])
    assert (result.returncode, result.stdout.strip()) == (0, "42")
    assert rig.pico.resets == []
