"""Wiring files: Python assignments of plain values, which are read here and never run."""

import ast
import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from steelyard_tools.deploy import DeployError, can, converters, networks, panels
from steelyard_tools.deploy.checks import Use, bus_uses, check_distinct, check_keys
from steelyard_tools.deploy.processors.facts import Processor
from steelyard_tools.deploy.sources import BOARDS

DEFAULT_BOARD = "pico"

_LINE_PINS = ("tx", "rx", "direction")
_I2C_KEYS = ("bus", "sda", "scl")
PORTS = ("com0", "com1", "com2")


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
    network: dict[str, Any] | None = None
    usb_port: str | None = None
    more_converters: list[dict[str, Any]] = field(default_factory=list)
    panel: dict[str, Any] | None = None
    pulses: int | None = None
    can: dict[str, Any] | None = None
    temperature: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.pio, bool) or (self.pio and self.platform != "rp2"):
            raise ValueError("PIO is True or False, and only an rp2 board has it")
        converters.check(self.converter, self.i2c)
        converters.check_more(self.converter, self.more_converters)
        self._check_terminals()
        panels.check(self.panel, self.i2c)
        check_keys("LINES", self.lines, (), PORTS)
        for port, line in self.lines.items():
            check_keys(port, line, ("uart", "tx", "rx"), ("uart", *_LINE_PINS))
        if self.usb_port not in (None, *(port for port in PORTS if port not in self.lines)):
            raise ValueError(f"USB_PORT is None, or one of {', '.join(PORTS)} that LINES lacks")
        networks.check(self.network, self.platform)
        can.check(self.can, self.platform, self.network)
        check_distinct("UART", ((port, line["uart"]) for port, line in self.lines.items()))
        check_distinct("pin", ((use.user, use.pin) for use in self.uses()))

    def with_converter(self, chip: str) -> "Wiring":
        try:
            return dataclasses.replace(self, converter={**self.converter, "chip": chip})
        except ValueError as error:
            raise DeployError(f"This wiring does not suit the {chip}: {error}.") from error

    def with_usb_port(self, port: str | None) -> "Wiring":
        """USB takes the place of a UART that had the same name."""
        lines = {name: line for name, line in self.lines.items() if name != port}
        return dataclasses.replace(self, lines=lines, usb_port=port)

    def require_suits(self, processor: Processor) -> None:
        try:
            processor.check(self.uses())
        except ValueError as error:
            raise DeployError(f"The wiring does not suit this board: {error}.") from error
        if self.usb_port and not processor.usb:
            raise DeployError(f"The {processor.name} has no USB of its own for {self.usb_port}.")
        needs = self.state_machines()
        if processor.state_machines and sum(needs.values()) > processor.state_machines:
            users = ", ".join(f"{count} for {user}" for user, count in needs.items())
            raise DeployError(
                f"The wiring needs {sum(needs.values())} PIO state machines ({users}), and the "
                f"{processor.name} has {processor.state_machines}. Leave out PULSES, NETWORK or "
                "a port's direction pin, or use a Pico 2 W."
            )

    def state_machines(self) -> dict[str, int]:
        """How many PIO state machines each kind of part takes on an rp2 board."""
        drivers = sum(line.get("direction") is not None for line in self.lines.values())
        chips = converters.state_machines(self.converter, self.more_converters)
        return {
            "converters": chips if self.pio else 0,
            "RS-485 drivers": drivers if self.pio else 0,
            "the speed sensor": int(self.pulses is not None),
            "the radio": int(self.network is not None and self.network["chip"] == "wifi"),
        }

    def ports(self) -> list[str]:
        """The names of the ports that the firmware should open."""
        usb = [self.usb_port] if self.usb_port else []
        return [*self.lines, *usb, *(("tcp", "udp") if self.network else ())]

    def uses(self) -> list[Use]:
        """Every pin that is wired."""
        return [use for use in self._uses() if use.pin is not None]

    def source(self) -> str:
        """The module that the board imports."""
        names = dataclasses.asdict(self).items()
        return "".join(f"{name.upper()} = {value!r}\n" for name, value in names)

    def _check_terminals(self) -> None:
        for name, pins, most in (("INPUTS", self.inputs, 5), ("OUTPUTS", self.outputs, 9)):
            if not isinstance(pins, list) or len(pins) > most:
                raise ValueError(f"{name} must be a list of up to {most} pins")
        if not isinstance(self.outputs_active_low, bool):
            raise ValueError("OUTPUTS_ACTIVE_LOW is True or False")
        if self.i2c is not None:
            check_keys("I2C", self.i2c, _I2C_KEYS, _I2C_KEYS)
        if self.analog is None:
            return
        check_keys("ANALOG", self.analog, ("chip",), ("chip", "pin", "address"))
        if self.analog["chip"] == "pwm":
            check_keys("ANALOG", self.analog, ("pin",), ("chip", "pin"))
        elif self.analog["chip"] != "mcp4725":
            raise ValueError(f"ANALOG's chip is pwm or mcp4725, not {self.analog['chip']!r}")
        elif self.i2c is None or self.analog.get("address", 0x60) not in range(0x60, 0x68):
            raise ValueError("an mcp4725 needs I2C, and an address from 0x60 to 0x67")

    def _uses(self) -> Iterator[Use]:
        yield from converters.uses(self.converter)
        yield from converters.more_uses(self.converter, self.more_converters)
        for port, line in self.lines.items():
            yield from bus_uses(port, "UART", line["uart"], line, ("tx", "rx"))
            yield Use(f"{port} direction", line.get("direction"), drives=True)
        yield from (Use(f"input {n}", pin, pulled_up=True) for n, pin in enumerate(self.inputs, 1))
        yield from (Use(f"output {n}", pin, drives=True) for n, pin in enumerate(self.outputs, 1))
        yield Use("the analog output", (self.analog or {}).get("pin"), drives=True)
        if self.i2c:
            yield from bus_uses("I2C", "I2C", self.i2c["bus"], self.i2c, ("sda", "scl"))
        if self.network:
            yield from networks.uses(self.network)
        yield from can.uses(self.can)
        yield from panels.uses(self.panel)
        yield Use("the speed sensor", self.pulses, pulled_up=True)
        yield Use("the temperature sensor", self.temperature, drives=True, pulled_up=True)
        yield Use("the calibration switch", self.calibration_switch, pulled_up=True)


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
        check_keys("the file", values, ("PLATFORM", "CONVERTER"), names)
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
