"""From main.py, with the real transmitter on fake hardware."""

import dataclasses
import runpy
import sys
import time
from types import ModuleType

import pytest

import steelyard_firmware
from steelyard.settings.files import FileStore
from steelyard.settings.settings import Settings
from steelyard.transmitter import Transmitter
from steelyard_tools.deploy.sources import MAIN
from steelyard_tools.deploy.wiring import of_board


@pytest.fixture
def wiring(usb, monkeypatch, tmp_path):
    module = ModuleType("steelyard_wiring")
    exec(dataclasses.replace(of_board("pico"), pio=False).source(), vars(module))
    monkeypatch.setitem(sys.modules, "steelyard_wiring", module)
    monkeypatch.setattr(steelyard_firmware, "DATA_DIRECTORY", str(tmp_path))
    monkeypatch.setattr(time, "sleep", lambda seconds: pytest.fail(usb.text))  # it did not start
    return module


@pytest.fixture
def boot(wiring, monkeypatch):
    def boot(*turns):
        """Run main.py. Each function is called after a turn of the loop; then comes Ctrl-C."""
        script = [lambda transmitter: None, *turns]  # start-up takes one turn
        step = Transmitter.step

        def scripted_step(transmitter):
            if not script:
                raise KeyboardInterrupt
            step(transmitter)
            script.pop(0)(transmitter)

        monkeypatch.setattr(Transmitter, "step", scripted_step)
        runpy.run_path(str(MAIN))

    return boot


def test_the_watchdog_is_fed_each_turn_and_called_off_by_ctrl_c(world, usb, boot):
    timeouts = []
    boot(*[lambda transmitter: timeouts.append(world.watchdog_timeout_ms)] * 3)
    assert (timeouts, world.feeds) == ([4000] * 3, 3)
    assert world.watchdog_timeout_ms is None
    assert usb.text.startswith("Steelyard is running")
    assert "Ctrl-D" in usb.text


def test_ctrl_c_saves_pending_settings(boot, tmp_path):
    boot(lambda transmitter: transmitter.settings.update({"filter.level": 7}))
    assert Settings(FileStore(str(tmp_path)))["filter.level"] == 7


def test_a_turn_that_fails_is_logged_and_does_not_feed_the_watchdog(world, usb, boot):
    boot(lambda transmitter: 1 // 0, lambda transmitter: None)
    assert "ZeroDivisionError" in usb.text
    assert world.feeds == 1


def test_a_failure_that_cannot_even_be_logged_is_left_to_the_watchdog(world, boot, monkeypatch):
    def run_out_of_memory(*arguments):
        monkeypatch.setattr("steelyard_firmware.console.Console.log", run_out_of_memory)
        raise MemoryError

    with pytest.raises(MemoryError):
        boot(run_out_of_memory)
    assert world.watchdog_timeout_ms == 4000


@pytest.mark.parametrize(("reason", "reported"), [(0, False), (1, True), (2, False)])
def test_only_a_reset_by_the_watchdog_s_timer_is_blamed_on_it(world, usb, boot, reason, reported):
    world.watchdog_reason = reason
    boot()
    assert ("watchdog" in usb.text) == reported


def test_a_failed_start_is_reported_again_and_again_off_the_bus(
    world, usb, wiring, boot, monkeypatch
):
    def sleep(seconds):
        if usb.text.count("cannot start") == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(time, "sleep", sleep)
    wiring.CONVERTER["clock"] = 99
    with pytest.raises(KeyboardInterrupt):
        boot()
    assert usb.text.count("ValueError: invalid pin") == 3
    assert world.watchdog_timeout_ms is None
    assert world.outputs[wiring.LINES["com0"]["direction"]] is False


def test_the_calibration_switch_allows_only_while_closed_to_ground(world, wiring):
    from steelyard_firmware.board import MicroPythonBoard
    from steelyard_firmware.console import Console

    board = MicroPythonBoard(wiring, Console())
    assert not board.calibration_switch()
    world.drive(wiring.CALIBRATION_SWITCH, False)
    assert board.calibration_switch()
    wiring.CALIBRATION_SWITCH = None
    assert not MicroPythonBoard(wiring, Console()).calibration_switch()
