import re

import pytest

from steelyard_tools.deploy import DeployError, wiring
from steelyard_tools.deploy.sources import BOARDS

PICO = (BOARDS / "pico" / "wiring.py").read_text()


def edited(old, new):
    assert old in PICO
    return wiring.parse(PICO.replace(old, new).encode(), "mine.py")


def test_what_the_board_is_given_reads_back_the_same():
    pico = wiring.of_board("pico")
    assert wiring.parse(pico.source().encode(), "board") == pico


def test_the_pin_table_shows_every_pin_of_the_wiring():
    rows = re.findall(r"^\| (GP.*?) \|", (BOARDS / "pico" / "README.md").read_text(), re.MULTILINE)
    spans = re.findall(r"GP(\d+)(?: to GP(\d+))?", " ".join(rows))
    shown = {pin for first, last in spans for pin in range(int(first), int(last or first) + 1)}
    assert shown == {use.pin for use in wiring.of_board("pico").uses()}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"clock": 6', '"clock": 2', "pin 2 is both the converter's clock and com0 direction"),
        ('"clock": 6', '"clock": "GP6"', "needs a pin number, not 'GP6'"),
        ('"clock": 6', '"clk": 6', "CONVERTER has 'clk'"),
        ('"clock": 6,', "", "CONVERTER lacks clock"),
        ('"rate": 8,', "", "either a rate pin, or a fixed_rate_hz"),
        ('"rate": 8,', '"rate": 8, "fixed_rate_hz": 10,', "either a rate pin, or a fixed_rate_hz"),
        ('"chip": "hx711"', '"chip": "hx712"', "hx711, ads1232, ads1220, nau7802, not 'hx712'"),
        ('"uart": 1', '"uart": 0', "UART 0 is both com0 and com1"),
        ('"com1"', '"com9"', "LINES has 'com9'"),
        ("CALIBRATION_SWITCH", "SWITCH", "the file has 'SWITCH'"),
        ('PLATFORM = "rp2"', 'PLATFORM = "esp32"', "only an rp2 board"),
        ('PLATFORM = "rp2"', "import os", "line 3 is not of the form"),
        ('PLATFORM = "rp2"', "PLATFORM = input()", "line 3 is not of the form"),
        ('PLATFORM = "rp2"', "PLATFORM = = 1", "line 3: invalid syntax"),
    ],
)
def test_a_mistake_is_named(old, new, message):
    with pytest.raises(DeployError, match=f"^mine.py: .*{re.escape(message)}"):
        edited(old, new)


def test_an_ads1232_needs_its_power_down_pin():
    without = edited('"power_down": 9,', "")
    with pytest.raises(DeployError, match="lacks power_down"):
        without.with_converter("ads1232")
