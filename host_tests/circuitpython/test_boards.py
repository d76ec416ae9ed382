"""The adapter from boot.py, code.py and safemode.py, with Adafruit's own HX711 library."""

import json

import pytest
from umodbus.client.serial import rtu

from host_tests.circuitpython.fakes import Reset
from steelyard_tools.emulator.ads1220 import ADS1220Model
from steelyard_tools.emulator.converters import ADS1232Model, HX711Model
from steelyard_tools.emulator.nau7802 import NAU7802Model

CALIBRATED = {"calibration__zero_mvv": "0", "calibration__points": "2:10000kg"}
READ_WEIGHT = rtu.read_holding_registers(1, 0, 2)
COUNTS_AT_4000 = 1_717_987

both_boards = pytest.mark.parametrize("name", ["pico", "esp32_s3"])


def wire(board, model, *keys):
    return model(board.world, *(board.wiring.converter[key] for key in keys))


def ask(board, request):
    uart = board.runtime.uarts[board.wiring.lines["com0"]["tx"]]
    uart.writes.clear()
    uart.incoming += request
    yield from board.wait(0.02, turn_ms=0.2)
    (reply,) = uart.writes
    return rtu.parse_response_adu(reply, request)


def expect_weight(board, registers, after_s=1):
    yield from board.wait(after_s)
    assert (yield from ask(board, READ_WEIGHT)) == registers


@both_boards
@pytest.mark.parametrize(("counts", "registers"), [(COUNTS_AT_4000, [0, 4000]), (-1000, [-1, -2])])
def test_a_board_weighs_and_answers_on_rs485(new_board, name, counts, registers):
    board = new_board(name)
    board.install(**CALIBRATED)
    wire(board, HX711Model, "clock", "data", "rate").counts = counts
    board.run(expect_weight(board, [register & 0xFFFF for register in registers]))
    line = board.wiring.lines["com0"]
    assert board.runtime.uarts[line["tx"]].direction == line["direction"]
    assert "Steelyard is running" in board.console
    assert board.runtime.watchdog.mode is None


def test_an_ads1232_weighs(new_board):
    board = new_board()
    board.install("--converter=ads1232", **CALIBRATED)
    wire(board, ADS1232Model, "clock", "data", "power_down", "rate").counts = COUNTS_AT_4000
    board.run(expect_weight(board, [0, 4000]))


def test_an_ads1220_weighs(new_board):
    board = new_board()
    board.install("--converter=ads1220", **CALIBRATED)
    wire(board, ADS1220Model, "clock", "data", "command", "ready").counts = COUNTS_AT_4000 // 2
    board.run(expect_weight(board, [0, 4000]))


def test_a_nau7802_that_is_plugged_in_after_the_start_weighs(new_board):
    board = new_board()
    mine = board.own_wiring('INPUTS = []\nI2C = {"bus": 0, "sda": 20, "scl": 21}')
    board.install(mine, "--converter=nau7802", **CALIBRATED)

    def script():
        yield from expect_weight(board, list(divmod(9_999_999, 65536)))
        board.world.i2c_devices.append(NAU7802Model(board.world))
        board.world.i2c_devices[0].counts = COUNTS_AT_4000
        yield from expect_weight(board, [0, 4000], after_s=2)

    board.run(script())


def test_two_cells_that_share_a_rate_pin_are_both_read(new_board):
    board = new_board()
    second = {"chip": "hx711", "clock": 13, "data": 14, "rate": 8}
    board.install(board.own_wiring(f"OUTPUTS = []\nMORE_CONVERTERS = [{second}]"))
    models = [HX711Model(board.world, 6, 7, 8), HX711Model(board.world, 13, 14, 8)]
    board.run(board.wait(0.5))
    assert all(model.samples_read > 30 for model in models)


def test_a_reply_waits_for_the_silence_to_end_when_the_ticks_wrap(new_board):
    board = new_board()
    board.install()
    board.world.wait(2**29 - 100_000)

    def script():
        uart = board.runtime.uarts[0]
        for _ in range(30):
            uart.writes.clear()
            uart.incoming += READ_WEIGHT
            yield from board.wait(0.0016, turn_ms=0.1)
            assert not uart.writes
            yield from board.wait(0.005, turn_ms=0.1)
            assert len(uart.writes) == 1
        assert board.world.now_ns > 2**29 * 1000

    board.run(script())


def test_inputs_outputs_and_the_analog_output_work(new_board):
    board = new_board()
    board.install()
    board.power_on()
    from steelyard_firmware.circuitpython.board import CircuitPythonBoard
    from steelyard_firmware.circuitpython.console import Log

    wiring = __import__("steelyard_wiring")
    wiring.OUTPUTS_ACTIVE_LOW = True
    adapter, world = CircuitPythonBoard(wiring, Log()), board.world
    assert all(world.outputs[pin] for pin in wiring.OUTPUTS)
    adapter.pins.write_outputs(0b10)
    assert [pin for pin in wiring.OUTPUTS if not world.outputs[pin]] == [wiring.OUTPUTS[1]]
    assert (adapter.pins.read_inputs(), adapter.calibration_switch()) == (0, False)
    world.drive(wiring.INPUTS[2], False)
    world.drive(wiring.CALIBRATION_SWITCH, False)
    assert (adapter.pins.read_inputs(), adapter.calibration_switch()) == (0b100, True)
    adapter.dac.write(12345)
    assert world.duties == {28: 12345}


@both_boards
def test_a_port_on_usb_answers(new_board, name):
    board = new_board(name)
    board.install("--usb-port=com2")

    def script():
        port = board.runtime.modules["usb_cdc"].data
        port.incoming += READ_WEIGHT
        yield from board.wait(0.02)
        assert len(rtu.parse_response_adu(bytes(port.sent), READ_WEIGHT)) == 2

    board.run(script())
    assert ("drive" in board.runtime.usb) == (name == "pico")


def test_the_console_answers_and_a_terminal_that_does_not_read_holds_nothing_up(new_board):
    board = new_board()
    board.install()

    def script():
        console = board.runtime.console
        yield
        console.sent.clear()
        console.room = 5
        console.incoming += b"hello\n"
        assert len((yield from ask(board, READ_WEIGHT))) == 2
        console.room = 1000
        yield from board.wait(0.01)
        assert "error" in json.loads(console.sent)

    board.run(script())


def test_the_calibration_outlasts_the_drive_and_a_later_set_adds_to_it(new_board):
    board = new_board()
    board.install(**CALIBRATED)
    wire(board, HX711Model, "clock", "data", "rate").counts = COUNTS_AT_4000
    board.run(board.wait(0.01))
    assert not (board.drive / "data" / "pending").exists()
    for path in board.drive.glob("data/*/*"):
        path.unlink()
    board.install(com0__baud="9600")
    board.run(expect_weight(board, [0, 4000]))
    assert board.runtime.uarts[0].format[0] == 9600


def test_it_does_not_start_until_boot_py_has_taken_the_drive(new_board):
    board = new_board()
    board.install()
    with pytest.raises(KeyboardInterrupt):
        board.run(board.wait(1), boot=False)
    assert "Steelyard cannot start" in board.console
    assert "Eject it, and reset the board" in board.console


def test_any_end_of_the_loop_but_ctrl_c_resets_the_board(new_board):
    def script():
        yield
        raise SystemExit

    board = new_board()
    board.install()
    with pytest.raises(Reset):
        board.run(script())


@pytest.mark.parametrize(
    ("reason", "resets"),
    [("BROWNOUT", True), ("HARD_FAULT", True), ("WATCHDOG", True), ("PROGRAMMATIC", False)],
)
def test_safe_mode_is_left_unless_it_was_asked_for(new_board, reason, resets):
    board = new_board()
    board.install()
    board.power_on()
    board.runtime.modules["supervisor"].runtime.safe_mode_reason = reason
    was_reset = False
    try:
        board.execute("safemode.py")
    except Reset:
        was_reset = True
    assert was_reset == resets
