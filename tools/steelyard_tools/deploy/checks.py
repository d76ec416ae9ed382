"""What the parts of a wiring file are checked with. A fault raises ValueError."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Use:
    """A pin, and what the wiring asks of it."""

    user: str
    pin: Any
    drives: bool = False
    pulled_up: bool = False
    function: tuple[str, int, str] | None = None
    """A peripheral, its number and a signal: ("UART", 0, "tx"), ("SPI", 1, "miso")."""


def bus_uses(name: str, kind: str, number: int, table: Any, signals: Iterable[str]) -> list[Use]:
    """The pins that `table` gives to the signals of a UART, an I2C bus or an SPI bus."""
    return [
        Use(f"{name} {each}", table[each], each not in ("rx", "miso"), False, (kind, number, each))
        for each in signals
    ]


def check_keys(what: str, table: Any, needed: Collection[str], allowed: Collection[str]) -> None:
    if not isinstance(table, dict):
        raise ValueError(f"{what} must be a dictionary")
    for key in table:
        if key not in allowed:
            raise ValueError(f"{what} has {key!r}, which is not one of {', '.join(allowed)}")
    for key in needed:
        if table.get(key) is None:
            raise ValueError(f"{what} lacks {key}")


def check_distinct(what: str, uses: Iterable[tuple[str, object]]) -> None:
    users: dict[int, str] = {}
    for user, number in uses:
        if type(number) is not int or number < 0:
            raise ValueError(f"{user} needs a {what} number, not {number!r}")
        if number in users:
            raise ValueError(f"{what} {number} is both {users[number]} and {user}")
        users[number] = user
