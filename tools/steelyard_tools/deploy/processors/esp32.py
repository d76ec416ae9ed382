"""The ESP32 and the ESP32-S3, whose peripherals reach any pin. UART 0 is the console."""

from dataclasses import replace

from steelyard_tools.deploy.processors.facts import Processor

_BUSES = {"UART": (1, 2), "I2C": (0, 1), "SPI": (1, 2)}

ESP32 = Processor(
    "ESP32",
    [*range(20), 21, 22, 23, 25, 26, 27, *range(32, 40)],
    dict.fromkeys(range(6, 12), "the flash") | dict.fromkeys((1, 3), "the console"),
    _BUSES,
    input_only=range(34, 40),
    usb=False,
)
ESP32_PSRAM = replace(ESP32, taken={**ESP32.taken, **dict.fromkeys((16, 17), "the PSRAM")})

ESP32_S3 = Processor(
    "ESP32-S3",
    [*range(22), *range(26, 49)],
    dict.fromkeys(range(26, 33), "the flash or the PSRAM")
    | dict.fromkeys((19, 20), "USB")
    | dict.fromkeys((43, 44), "the console"),
    _BUSES,
)
ESP32_S3_OCTAL = replace(
    ESP32_S3, taken={**ESP32_S3.taken, **dict.fromkeys(range(33, 38), "the octal PSRAM")}
)
