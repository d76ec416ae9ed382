"""Each stock board, and the second USB port, from main.py."""

import sys

import pytest
from umodbus.client.serial import rtu

from host_tests.firmware.stock import CHIPS
from steelyard_tools.emulator.converters import HX711Model

READ_WEIGHT = rtu.read_holding_registers(1, 0, 2)
CALIBRATED = {"calibration.zero_mvv": 0, "calibration.points": [[2_000_000_000, 10_000 * 10**12]]}


@pytest.mark.parametrize("name", CHIPS)
def test_a_board_weighs_answers_on_rs485_and_leaves_the_repl_alone(world, usb, stock, name):
    board = stock(name)
    pins = {key: board.wiring.converter[key] for key in ("clock", "data", "rate")}
    HX711Model(world, **pins).counts = 1_717_987
    line = board.wiring.lines["com0"]

    def script():
        yield from board.wait(1, turn_ms=5)
        uart = world.uarts[line["uart"]]
        uart.incoming += READ_WEIGHT
        driver = []
        for _ in board.wait(0.02, turn_ms=0.5):
            driver.append(world.outputs[line["direction"]])
            yield
        assert rtu.parse_response_adu(bytes(uart.sent), READ_WEIGHT) == [0, 4000]
        assert (any(driver), driver[-1]) == (True, False)
        assert world.watchdog_timeout_ms == 4000

    board.run(script(), CALIBRATED)
    assert "Traceback" not in usb.text
    assert world.watchdog_timeout_ms is None or world.watchdog_timeout_ms > 7 * 86_400_000


@pytest.mark.parametrize("name", ["pico2", "esp32"])
def test_a_reset_by_the_watchdog_is_reported(world, usb, stock, name):
    world.watchdog_reason = 1
    board = stock(name)
    board.run(board.wait(0.1))
    assert "by the watchdog" in usb.text


def test_the_usb_port_comes_after_the_start_is_reported_and_answers_without_dtr(world, usb, stock):
    board = stock("pico", usb_port="com2")

    def script():
        yield from board.wait(0.9)
        assert "Steelyard is running" in usb.text
        assert not world.cdc.added
        yield from board.wait(0.2)
        world.cdc.incoming += READ_WEIGHT
        yield from board.wait(0.01, turn_ms=1)
        assert len(rtu.parse_response_adu(bytes(world.cdc.sent), READ_WEIGHT)) == 2

    board.run(script())


def test_frames_are_not_kept_for_a_usb_port_that_nobody_has_open(world, stock):
    board = stock("esp32_s3", usb_port="com2")

    def script():
        yield from board.wait(2)
        assert world.cdc.sent == b""
        world.cdc.set_dtr(True)
        yield from board.wait(3)  # the program reads nothing, and the buffer fills
        received = bytes(world.cdc.sent)
        world.cdc.sent.clear()
        yield from board.wait(0.2)
        frames = (received + world.cdc.sent).splitlines(keepends=True)
        assert len(frames) > 15
        assert len({len(frame) for frame in frames}) == 1

    board.run(script(), {"com2.protocol": "re-cont"})


def test_without_the_usb_library_the_other_ports_still_run(usb, stock, monkeypatch):
    board = stock("pico", usb_port="com2")
    monkeypatch.setitem(sys.modules, "usb.device", None)
    board.run(board.wait(1))
    assert "Steelyard has started with faults: There is no second USB port" in usb.text
    assert board.transmitter.instrument.ports[0].is_open


@pytest.mark.parametrize("name", ["pico", "pico2_w"])
def test_a_uf2_install_is_never_taken_for_a_bite(world, usb, stock, name):
    world.watchdog_reason, world.watchdog_mark = 1, 0
    board = stock(name)

    def script():
        from steelyard_firmware.micropython import watchdog

        yield from board.wait(0.2)
        assert world.watchdog_mark, "arming the watchdog has renewed the mark"
        assert not watchdog.caused_last_reset()

    board.run(script())
    assert "watchdog" not in usb.text
