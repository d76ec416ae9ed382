"""Tells the processor, and the stock wiring that suits it, from what a board calls itself."""

import re

from steelyard_tools.deploy.processors import esp32, rp2
from steelyard_tools.deploy.processors.facts import Processor

# The first pattern found in `sys.implementation._machine` decides. Only Raspberry Pi's boards and
# the generic ESP32 builds get a stock wiring unasked: on other boards its pins may be spoken for.
_KNOWN = (
    (r"^Raspberry Pi Pico ?2 W with", rp2.PICO2_W, "pico2_w"),
    (r"^Raspberry Pi Pico ?2 with", rp2.PICO2, "pico2"),
    (r"^Raspberry Pi Pico W with", rp2.PICO_W, "pico_w"),
    (r"^Raspberry Pi Pico with", rp2.PICO, "pico"),
    (r"RP2040$", rp2.RP2040, None),
    (r"RP2350", rp2.RP2350, None),
    (r"^Generic .*Octal.* ESP32-?S3$", esp32.ESP32_S3_OCTAL, "esp32_s3"),
    (r"^Generic .* ESP32-?S3$", esp32.ESP32_S3, "esp32_s3"),
    (r" ESP32-?S3$", esp32.ESP32_S3, None),
    (r"^Generic .*SPIRAM.* ESP32$", esp32.ESP32_PSRAM, "esp32"),
    (r"^Generic .* ESP32(-D2WD|-UNICORE)?$", esp32.ESP32, "esp32"),
    (r" ESP32$", esp32.ESP32, None),
)


def recognise(machine: str) -> tuple[Processor | None, str | None]:
    """The processor and the name of a folder in boards/, as far as they are known."""
    for pattern, processor, board in _KNOWN:
        if re.search(pattern, machine, re.IGNORECASE):
            return processor, board
    return None, None
