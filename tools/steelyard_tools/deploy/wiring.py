"""Wiring files: Python assignments of plain values, which are read here and never run."""

import ast
import dataclasses
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.sources import BOARDS

DEFAULT_BOARD = "pico"
CONVERTERS = {"hx711": ("clock", "data"), "ads1232": ("clock", "data", "power_down")}
"""The pins that each chip must have."""

_CONVERTER_PINS = ("clock", "data", "rate", "power_down")
_LINE_PINS = ("tx", "rx", "direction")
_I2C_KEYS = ("bus", "sda", "scl")
_PORTS = ("com0", "com1", "com2")


@dataclass(frozen=True)
class Wiring:
    """Each field is a name in the file, in capitals. Raises ValueError if they do not add up."""

    platform: str
    converter: dict[str, Any]
    lines: dict[str, dict[str, Any]] = field(default_factory=dict)
    inputs: list[int | None] = field(default_factory=list)
    outputs: list[int | None] = field(default_factory=list)
    outputs_active_low: bool = False
    analog: dict[str, Any] | None = None
    i2c: dict[str, Any] | None = None
    calibration_switch: int | None = None
    pio: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.pio, bool) or (self.pio and self.platform != "rp2"):
            raise ValueError("PIO is True or False, and only an rp2 board has it")
        self._check_converter()
        self._check_terminals()
        _check_keys("LINES", self.lines, (), _PORTS)
        for port, line in self.lines.items():
            _check_keys(port, line, ("uart", "tx", "rx"), ("uart", *_LINE_PINS))
        _check_distinct("UART", ((port, line["uart"]) for port, line in self.lines.items()))
        _check_distinct("pin", self._pins())

    def with_converter(self, chip: str) -> "Wiring":
        try:
            return dataclasses.replace(self, converter={**self.converter, "chip": chip})
        except ValueError as error:
            raise DeployError(f"This wiring does not suit the {chip}: {error}.") from error

    def source(self) -> str:
        """The module that the board imports."""
        names = dataclasses.asdict(self).items()
        return "".join(f"{name.upper()} = {value!r}\n" for name, value in names)

    def _check_converter(self) -> None:
        allowed = ("chip", "fixed_rate_hz", *_CONVERTER_PINS)
        _check_keys("CONVERTER", self.converter, ("chip",), allowed)
        chip = self.converter["chip"]
        if chip not in tuple(CONVERTERS):
            raise ValueError(f"the chip is {' or '.join(CONVERTERS)}, not {chip!r}")
        _check_keys("CONVERTER", self.converter, CONVERTERS[chip], allowed)
        rates = (10, 80) if self.converter.get("rate") is None else (None,)
        if self.converter.get("fixed_rate_hz") not in rates:
            raise ValueError("CONVERTER needs either a rate pin, or a fixed_rate_hz of 10 or 80")

    def _check_terminals(self) -> None:
        for name, pins, most in (("INPUTS", self.inputs, 5), ("OUTPUTS", self.outputs, 9)):
            if not isinstance(pins, list) or len(pins) > most:
                raise ValueError(f"{name} must be a list of up to {most} pins")
        if not isinstance(self.outputs_active_low, bool):
            raise ValueError("OUTPUTS_ACTIVE_LOW is True or False")
        if self.i2c is not None:
            _check_keys("I2C", self.i2c, _I2C_KEYS, _I2C_KEYS)
        if self.analog is None:
            return
        _check_keys("ANALOG", self.analog, ("chip",), ("chip", "pin", "address"))
        if self.analog["chip"] == "pwm":
            _check_keys("ANALOG", self.analog, ("pin",), ("chip", "pin"))
        elif self.analog["chip"] != "mcp4725":
            raise ValueError(f"ANALOG's chip is pwm or mcp4725, not {self.analog['chip']!r}")
        elif self.i2c is None or self.analog.get("address", 0x60) not in range(0x60, 0x68):
            raise ValueError("an mcp4725 needs I2C, and an address from 0x60 to 0x67")

    def _pins(self) -> Iterator[tuple[str, object]]:
        for name in _CONVERTER_PINS:
            yield f"the converter's {name}", self.converter.get(name)
        for port, line in self.lines.items():
            for name in _LINE_PINS:
                yield f"{port} {name}", line.get(name)
        for kind, pins in (("input", self.inputs), ("output", self.outputs)):
            yield from ((f"{kind} {n}", pin) for n, pin in enumerate(pins, 1))
        yield "the analog output", (self.analog or {}).get("pin")
        yield from ((f"I2C {name}", (self.i2c or {}).get(name)) for name in ("sda", "scl"))
        yield "the calibration switch", self.calibration_switch


def board_names() -> list[str]:
    return sorted(path.parent.name for path in BOARDS.glob("*/wiring.py"))


def of_board(name: str = DEFAULT_BOARD) -> Wiring:
    return read(BOARDS / name / "wiring.py")


def read(path: Path) -> Wiring:
    try:
        return parse(path.read_bytes(), str(path))
    except OSError as error:
        raise DeployError(f"Cannot read {path}: {error.strerror}.") from error


def parse(source: bytes, origin: str) -> Wiring:
    try:
        values = dict(_assignments(ast.parse(source)))
        names = [each.name.upper() for each in dataclasses.fields(Wiring)]
        _check_keys("the file", values, ("PLATFORM", "CONVERTER"), names)
        return Wiring(**{name.lower(): value for name, value in values.items()})
    except SyntaxError as error:
        raise DeployError(f"{origin}: line {error.lineno}: {error.msg}.") from error
    except ValueError as error:
        raise DeployError(f"{origin}: {error}.") from error


def _assignments(module: ast.Module) -> Iterator[tuple[str, Any]]:
    for statement in module.body:
        problem = ValueError(f"line {statement.lineno} is not of the form NAME = plain value")
        match statement:
            case ast.Expr(ast.Constant(str())):
                pass
            case ast.Assign([ast.Name(name)], value):
                try:
                    yield name, ast.literal_eval(value)
                except (ValueError, TypeError):
                    raise problem from None
            case _:
                raise problem


def _check_keys(what: str, table: Any, needed: Collection[str], allowed: Collection[str]) -> None:
    if not isinstance(table, dict):
        raise ValueError(f"{what} must be a dictionary")
    for key in table:
        if key not in allowed:
            raise ValueError(f"{what} has {key!r}, which is not one of {', '.join(allowed)}")
    for key in needed:
        if table.get(key) is None:
            raise ValueError(f"{what} lacks {key}")


def _check_distinct(what: str, uses: Iterator[tuple[str, object]]) -> None:
    users: dict[int, str] = {}
    for user, number in uses:
        if number is None:
            continue
        if type(number) is not int or number < 0:
            raise ValueError(f"{user} needs a {what} number, not {number!r}")
        if number in users:
            raise ValueError(f"{what} {number} is both {users[number]} and {user}")
        users[number] = user
