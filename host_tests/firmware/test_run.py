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
    step = Transmitter.step

    def boot(*turns):
        """Run main.py. Each function is called after a turn of the loop; then comes Ctrl-C."""
        script = [lambda transmitter: None, *turns]  # start-up takes one turn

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


def test_a_memory_error_that_cannot_even_be_logged_saves_resets_and_is_told_afterwards(
    world, usb, boot, monkeypatch, tmp_path
):
    def run_out_of_memory(*arguments):
        raise MemoryError

    def change_and_fail(transmitter):
        transmitter.settings.update({"filter.level": 7})
        patch.setattr("steelyard_firmware.micropython.console.Console.log", run_out_of_memory)
        raise MemoryError

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        boot(change_and_fail)
    assert world.resets == ["software"]
    assert Settings(FileStore(str(tmp_path)))["filter.level"] == 7
    for _ in range(2):
        boot()
    assert usb.text.count("The last reset was because the memory ran out") == 1


def starve(transmitter):
    def chore(now):
        transmitter.instrument.chores.clear()
        raise MemoryError

    transmitter.instrument.add_chore(chore)


def test_memory_errors_reset_the_board_only_if_they_keep_coming_and_not_at_once_again(world, boot):
    def a_minute_passes(transmitter):
        world.masked = True  # or the timer would be called for all of it
        world.wait(61_000_000)
        world.scheduled.clear()
        world.masked = False

    def idle(transmitter):
        pass

    boot(*[starve] * 3, idle, a_minute_passes, *[starve] * 3, idle)
    assert world.resets == []
    with pytest.raises(SystemExit):
        boot(*[starve] * 4, idle, idle)
    with pytest.raises(SystemExit):
        boot(*[starve] * 9, idle, a_minute_passes, *[starve] * 4, idle, idle)
    assert world.resets == ["software"] * 2
    assert world.now_ns > 122e9


def test_a_port_that_does_not_open_is_named_in_place_of_the_running_line(usb, boot, monkeypatch):
    def configure(line, *format):
        raise OSError("no memory for the driver")

    monkeypatch.setattr("steelyard_firmware.micropython.uart.UartLine.configure", configure)
    boot()
    assert steelyard_firmware.RUNNING not in usb.text
    line = usb.text.split(steelyard_firmware.FAULTY)[1].splitlines()[0]
    assert "com0 did not open; com1 did not open" in line
    assert "OSError: no memory for the driver" in line


def test_the_timer_interjects_in_a_long_turn_without_feeding_the_watchdog(world, boot):
    weighed = []

    def dawdle(transmitter):
        transmitter.scale.converter.chip.read = lambda now: weighed.append(world.feeds) or 1 << 24
        for _ in range(100):
            world.wait(1000)

    boot(dawdle)
    assert len(weighed) >= 16  # every 6 ms
    assert set(weighed) == {0}


def test_ctrl_c_during_an_interjection_still_stops_the_loop(world, usb, boot):
    def interrupt(now):
        raise KeyboardInterrupt

    def dawdle(transmitter):
        transmitter.scale.converter.chip.read = interrupt
        world.wait(10_000)

    boot(dawdle, lambda transmitter: pytest.fail("it went on"))
    assert "Ctrl-D" in usb.text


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
    from steelyard_firmware.micropython.board import MicroPythonBoard
    from steelyard_firmware.micropython.console import Console

    board = MicroPythonBoard(wiring, Console())
    assert not board.calibration_switch()
    world.drive(wiring.CALIBRATION_SWITCH, False)
    assert board.calibration_switch()
    wiring.CALIBRATION_SWITCH = None
    assert not MicroPythonBoard(wiring, Console()).calibration_switch()
