import pytest


@pytest.fixture
def console(usb):
    from steelyard_firmware.micropython.console import Console

    return Console()


def drain(console):
    while console.send():
        pass


def test_a_message_comes_with_its_traceback(usb, console):
    console.log("first")
    console.log("second", ValueError("why"))
    drain(console)
    assert usb.text == "first\r\nsecond\r\nValueError: why\r\n"
    assert not console.backlog


def test_one_turn_sends_only_a_few_bytes(usb, console):
    console.log("x" * 100)
    console.send()
    assert 0 < len(usb.text) <= 8


def test_text_waits_while_the_terminal_is_not_reading(usb, console):
    usb.room = 3
    console.log("hello")
    drain(console)
    console.log("again")
    assert usb.text == "hel"
    usb.room = 100
    drain(console)
    assert usb.text == "hello\r\nagain\r\n"


def test_a_flood_is_bounded_and_what_was_dropped_is_counted(usb, console):
    for _ in range(100):
        console.log("x" * 98)
    drain(console)
    assert usb.text.splitlines() == ["x" * 98] * 20 + ["Messages dropped: 80"]


def test_one_huge_message_is_cut_short(usb, console):
    console.log("x" * 5000)
    drain(console)
    assert usb.text == "x" * 2046 + "\r\n"
