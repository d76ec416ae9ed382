import dataclasses
import re

import pytest

from host_tests.firmware.fake_network import LAN8720, W5500
from steelyard_tools.deploy import DeployError, wiring
from steelyard_tools.deploy.processors import recognise
from steelyard_tools.deploy.sources import BOARDS

PICO = (BOARDS / "pico" / "wiring.py").read_text()


def edited(old, new):
    assert old in PICO
    return wiring.parse(PICO.replace(old, new).encode(), "mine.py")


def test_what_the_board_is_given_reads_back_the_same():
    pico = wiring.of_board("pico")
    assert wiring.parse(pico.source().encode(), "board") == pico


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
        ("USB_PORT = None", 'USB_PORT = "com1"', "USB_PORT is None, or one of"),
        ("NETWORK = None", 'NETWORK = "wifi"', "a dictionary whose chip is wifi or"),
        ("NETWORK = None", 'NETWORK = {"chip": "w5500"}', "NETWORK lacks spi"),
        ("NETWORK = None", f"NETWORK = {W5500}", "pin 18 is both output 6 and Ethernet sck"),
        ("NETWORK = None", f"NETWORK = {LAN8720}", "a lan8720 needs an ESP32"),
        ("PANEL = None", 'PANEL = {"chip": "ssd1306", "height": 32}', "an ssd1306 needs I2C"),
        ("PANEL = None", 'PANEL = {"chip": "ssd1306", "height": 48}', "height is 32 or 64, not 48"),
        ("PANEL = None", 'PANEL = {"chip": "ssd1306", "tare": 9}', "PANEL has 'tare'"),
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


# What the builds call themselves, from their mpconfigboard files.
A_PICO = "Raspberry Pi Pico with RP2040"
A_PICO_W = "Raspberry Pi Pico W with RP2040"
A_PICO2 = "Raspberry Pi Pico2 with RP2350"
AN_ESP32 = "Generic ESP32 module with ESP32"
A_WROVER = "Generic ESP32 module with SPIRAM with ESP32"
AN_S3 = "Generic ESP32S3 module with ESP32S3"
AN_OCTAL_S3 = "Generic ESP32S3 module with Octal-SPIRAM with ESP32S3"


def check(machine, **changes):
    processor, stock = recognise(machine)
    dataclasses.replace(wiring.of_board(stock), **changes).require_suits(processor)
    return stock


@pytest.mark.parametrize(
    ("machine", "stock"),
    [
        (A_PICO, "pico"),
        (A_PICO_W, "pico_w"),
        (A_PICO2, "pico2"),
        (A_PICO2 + "-RISCV", "pico2"),
        ("Raspberry Pi Pico 2 W with RP2350", "pico2_w"),
        (AN_ESP32, "esp32"),
        (A_WROVER, "esp32"),
        (AN_S3, "esp32_s3"),
        (AN_OCTAL_S3, "esp32_s3"),
    ],
)
def test_a_board_is_recognised_and_its_stock_wiring_suits_it(machine, stock):
    assert check(machine) == stock


def test_a_pico_2_w_still_takes_the_pico_w_s_wiring():
    wiring.of_board("pico_w").require_suits(recognise("Raspberry Pi Pico 2 W with RP2350")[0])
    assert wiring.of_board("pico2_w") == wiring.of_board("pico_w")


def test_another_maker_s_board_is_checked_but_gets_no_wiring_unasked():
    processor, stock = recognise("W5500-EVB-Pico with RP2040")
    assert (processor.name, stock) == ("RP2040", None)
    assert recognise("ESP32C3 module with ESP32C3") == (None, None)


def com0(uart, tx, rx):
    return {"lines": {"com0": {"uart": uart, "tx": tx, "rx": rx}}}


@pytest.mark.parametrize(
    ("machine", "changes", "message"),
    [
        (A_PICO, {"inputs": [30]}, "input 1 cannot be on pin 30: the Pico has no such pin"),
        (A_PICO_W, {"outputs": [25]}, "belongs to the wireless chip"),
        (A_PICO, com0(0, 4, 1), "UART 0 has its tx on 0, 12, 16, 28"),
        (A_PICO, com0(0, 2, 3), "UART 0 has its tx on"),
        (A_PICO, com0(2, 0, 1), "offers UART 0 and 1, not 2"),
        (
            A_PICO,
            {"inputs": [], "i2c": {"bus": 1, "sda": 20, "scl": 21}},
            "I2C 1 has its sda on 2",
        ),
        (A_PICO, {"inputs": [], "outputs": [], "network": W5500 | {"spi": 1}}, "sck on 10, 14, 26"),
        (AN_ESP32, {"outputs": [6]}, "belongs to the flash"),
        (AN_ESP32, {"outputs": [36]}, "an input only"),
        (AN_ESP32, {"inputs": [36]}, "with no pull-up"),
        (AN_ESP32, {"inputs": [24]}, "has no such pin"),
        (AN_ESP32, com0(0, 25, 34), "offers UART 1 and 2, not 0"),
        (AN_ESP32, {"usb_port": "com2"}, "has no USB of its own"),
        (A_WROVER, {"outputs": [16]}, "belongs to the PSRAM"),
        (AN_S3, {"outputs": [19]}, "belongs to USB"),
        (AN_OCTAL_S3, {"outputs": [35]}, "belongs to the octal PSRAM"),
    ],
)
def test_an_impossible_pin_is_named_with_the_reason(machine, changes, message):
    with pytest.raises(DeployError, match=re.escape(message)):
        check(machine, **changes)


def test_a_pin_that_only_a_sister_chip_lacks_is_accepted():
    assert check(A_PICO2, **com0(0, 2, 3))
    assert check(A_PICO, outputs=[25])
    assert check(AN_ESP32, outputs=[16])
