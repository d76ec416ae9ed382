"""A wiring file's CONVERTER: the keys that each chip needs, and the pins that they take."""

from collections.abc import Iterator
from typing import Any

from steelyard_tools.deploy.checks import Use, check_keys

CONVERTERS = {"hx711": ("clock", "data"), "ads1232": ("clock", "data", "power_down")}
"""The keys that each chip must have."""

_PINS = ("clock", "data", "rate", "power_down")
_KEYS = ("chip", "fixed_rate_hz", *_PINS)


def check(converter: Any) -> None:
    check_keys("CONVERTER", converter, ("chip",), _KEYS)
    chip = converter["chip"]
    if chip not in tuple(CONVERTERS):
        raise ValueError(f"the chip is {' or '.join(CONVERTERS)}, not {chip!r}")
    check_keys("CONVERTER", converter, CONVERTERS[chip], _KEYS)
    rates = (10, 80) if converter.get("rate") is None else (None,)
    if converter.get("fixed_rate_hz") not in rates:
        raise ValueError("CONVERTER needs either a rate pin, or a fixed_rate_hz of 10 or 80")


def uses(converter: dict[str, Any]) -> Iterator[Use]:
    for name in _PINS:
        read = name == "data"
        yield Use(f"the converter's {name}", converter.get(name), drives=not read, pulled_up=read)
