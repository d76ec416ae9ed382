import sys

import pytest

ENABLE = 2
CHARACTER_US = 11e6 / 38400


def open_line(direction):
    from steelyard_firmware.micropython.uart import UartLine

    line = UartLine(0, 0, 1, direction)
    line.configure(38400, 8, "E", 1)
    return line


@pytest.fixture
def line(world):
    from steelyard_firmware.micropython.pin_direction import PinDirection

    return open_line(PinDirection(ENABLE))


@pytest.fixture
def pio_line(world):
    from steelyard_firmware.micropython.pio.direction import PioDirection

    line = open_line(PioDirection(ENABLE, 0, 0))
    world.machines[1].given.clear()
    return line


@pytest.fixture
def esp32_lines(world):
    from steelyard_firmware.micropython.pin_direction import TickedDirection, Ticker
    from steelyard_firmware.micropython.uart import UartLine

    world.chip = "ESP32"
    ticker = Ticker()
    lines = [UartLine(n, 24 + n, 15 + n, TickedDirection(ENABLE + n - 1, ticker)) for n in (1, 2)]
    for line in lines:
        line.configure(38400, 8, "E", 1)
    return lines


@pytest.mark.parametrize(("letter", "parity"), [("N", None), ("E", 0), ("O", 1)])
def test_the_format_reaches_the_uart(world, line, letter, parity):
    line.configure(9600, 7, letter, 2)
    assert world.uarts[0].format == (9600, 7, parity, 2)


def test_the_receive_pin_is_pulled_up(world, line):
    assert 1 in world.pulled_up


def test_a_read_takes_what_has_come_and_does_not_wait_for_more(world, line):
    buffer = bytearray(4)
    assert line.readinto(buffer) == 0
    world.uarts[0].incoming += b"abcdef"
    assert (line.readinto(buffer), buffer) == (4, b"abcd")
    assert (line.readinto(buffer), buffer[:2]) == (2, b"ef")


def test_the_driver_is_on_from_the_write_to_the_last_stop_bit(world, line):
    """micropython-modbus 75, micropython 4389."""
    assert not world.level(ENABLE)
    assert line.write(bytearray(range(256)), 1, 256) == 255
    world.wait(255 * CHARACTER_US - 10)
    assert line.sending()
    assert world.level(ENABLE)
    world.wait(20)
    assert not line.sending()
    assert not world.level(ENABLE)
    assert world.uarts[0].sent == bytes(range(1, 256))


@pytest.mark.parametrize("counts", [[7], [20, 1]])
def test_the_driver_goes_off_within_a_character_without_help_from_the_loop(world, line, counts):
    for count in counts:
        line.write(bytearray(20), 0, count)
    while not world.uarts[0].txdone():
        assert world.level(ENABLE)
        world.wait(5)
    world.wait(CHARACTER_US + 5)
    assert not world.level(ENABLE)


def test_the_timer_of_one_write_does_not_take_the_driver_from_the_next(world, line):
    line.write(bytearray(1), 0, 1)
    world.wait(CHARACTER_US - 2)  # it falls due as the pin is set again
    line.write(bytearray(1), 0, 1)
    assert world.level(ENABLE)


def test_more_than_the_buffer_holds_goes_out_in_short_writes(world, line):
    data = bytearray(range(200)) * 10
    counts = []
    while sum(counts) < len(data):
        counts.append(line.write(data, sum(counts), len(data)))
        world.wait(1000)
    assert 0 in counts
    assert world.uarts[0].sent == data


def test_an_empty_write_leaves_the_driver_off(world, line):
    assert line.write(bytearray(4), 2, 2) == 0
    assert not world.level(ENABLE)


def test_a_line_without_a_driver_sends_too(world):
    line = open_line(None)
    assert line.write(bytearray(b"hello"), 0, 5) == 5
    assert line.sending()
    world.wait(5 * CHARACTER_US + 1)
    assert not line.sending()


def test_a_write_is_put_off_while_pio_cannot_be_told_of_it(world, pio_line):
    assert [pio_line.write(bytearray(3), 0, 3) for _ in range(5)] == [3, 3, 3, 3, 0]
    assert len(world.uarts[0].sent) == 12


def test_a_driver_that_pio_has_left_on_is_released(world, pio_line):
    pio_line.write(bytearray(3), 0, 3)
    world.put(ENABLE, 1)
    world.wait(4 * CHARACTER_US)
    assert not pio_line.sending()
    assert not world.level(ENABLE)
    assert world.machines[1].running


@pytest.mark.parametrize("kind", ["line", "pio_line"])
def test_closing_in_the_middle_of_a_reply_frees_the_bus(world, request, kind):
    line = request.getfixturevalue(kind)
    line.write(bytearray(100), 0, 100)
    world.put(ENABLE, 1)
    line.close()
    assert not world.level(ENABLE)


def test_an_esp32_releases_each_driver_within_a_tick_for_any_number_of_writes(world, esp32_lines):
    for _ in range(300):
        for line, count in zip(esp32_lines, (2, 9)):
            line.write(bytearray(9), 0, count)
        for uart, enable in ((1, ENABLE), (2, ENABLE + 1)):
            while not world.uarts[uart].txdone():
                assert world.level(enable)
                world.wait(100)
            world.wait(1000)
            assert not world.level(enable)
        assert not any(line.sending() for line in esp32_lines)


def test_a_ctrl_c_that_lands_in_an_esp32s_tick_reaches_the_loop(world, esp32_lines, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    esp32_lines[0].write(bytearray(1), 0, 1)
    with monkeypatch.context() as patch:
        patch.setattr(world.uarts[1], "txdone", interrupt)
        world.wait(1000)
    with pytest.raises(KeyboardInterrupt):
        esp32_lines[0].sending()
    assert not world.level(ENABLE)


@pytest.mark.parametrize(
    ("chip", "name", "pin", "pulled"),
    [
        ("ESP32", "ESP32", 33, True),
        ("ESP32", "ESP32", 34, False),
        ("ESP32", "ESP32-D2WD", 39, False),
        ("ESP32S3", "ESP32S3", 35, True),
        ("ESP32S3", "ESP32-S3", 35, True),
    ],
)
def test_a_pull_up_is_asked_only_of_a_pin_that_has_one(world, monkeypatch, chip, name, pin, pulled):
    from steelyard_firmware.micropython.uart import UartLine

    world.chip = chip
    monkeypatch.setattr(sys.implementation, "_machine", f"Generic ESP32 module with {name}")
    UartLine(1, 25, pin, None).configure(9600, 8, "N", 1)
    assert (pin in world.pulled_up) == pulled
