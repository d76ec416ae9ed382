"""A wiring file's CONVERTER: the keys that each chip needs, and the pins that they take."""

from collections.abc import Iterator
from typing import Any

from steelyard_tools.deploy.checks import Use, check_keys

CONVERTERS = {
    "hx711": ("clock", "data"),
    "ads1232": ("clock", "data", "power_down"),
    "ads1220": ("clock", "data", "command", "ready"),
    "nau7802": (),
}
"""The keys that each chip must have. It may have those of others too, for `--converter`."""

_MOST_CELLS = 16
_MOST_IN_PIO = 5  # the processor clocks any others
_TWO_WIRE = ("hx711", "ads1232")
_TWO_WIRE_PINS = ("clock", "data", "rate", "power_down")
_KEYS = ("chip", "fixed_rate_hz", *_TWO_WIRE_PINS, "command", "ready")


def check(converter: Any, i2c: object) -> None:
    check_keys("CONVERTER", converter, ("chip",), _KEYS)
    chip = converter["chip"]
    if chip not in tuple(CONVERTERS):
        raise ValueError(f"the chip is one of {', '.join(CONVERTERS)}, not {chip!r}")
    check_keys("CONVERTER", converter, CONVERTERS[chip], _KEYS)
    rates = (10, 80) if converter.get("rate") is None else (None,)
    if chip in _TWO_WIRE and converter.get("fixed_rate_hz") not in rates:
        raise ValueError("CONVERTER needs either a rate pin, or a fixed_rate_hz of 10 or 80")
    if chip == "nau7802" and i2c is None:
        raise ValueError("a nau7802 needs I2C")


def check_more(first: dict[str, Any], more: Any) -> None:
    if not isinstance(more, list) or len(more) > _MOST_CELLS - 1:
        raise ValueError(f"MORE_CONVERTERS must be a list of up to {_MOST_CELLS - 1} converters")
    for number, converter in enumerate([first, *more] if more else [], 1):
        if not isinstance(converter, dict) or converter.get("chip") not in _TWO_WIRE:
            raise ValueError(f"cell {number}: one of several converters is an hx711 or ads1232")
        try:
            check(converter, None)
        except ValueError as error:
            raise ValueError(f"cell {number}: {error}") from error


def state_machines(first: dict[str, Any], more: list[dict[str, Any]]) -> int:
    """How many they take with `PIO = True`."""
    return 0 if first["chip"] == "nau7802" else min(1 + len(more), _MOST_IN_PIO)


def more_uses(first: dict[str, Any], more: list[dict[str, Any]]) -> Iterator[Use]:
    """Converters may share a rate pin, since they all run at one rate."""
    rate_pins = [first.get("rate")]
    for number, converter in enumerate(more, 2):
        shared = converter.get("rate") in rate_pins
        rate_pins.append(converter.get("rate"))
        yield from uses({**converter, "rate": None} if shared else converter, f"cell {number}")


def uses(converter: dict[str, Any], user: str = "the converter") -> Iterator[Use]:
    chip = converter["chip"]
    for name in _TWO_WIRE_PINS if chip in _TWO_WIRE else CONVERTERS[chip]:
        read = name in ("data", "ready")
        yield Use(f"{user}'s {name}", converter.get(name), drives=not read, pulled_up=read)
