"""What a board's `steelyard_wiring` holds, and the buses that drivers are given.

Only type checkers import this. `deploy` has checked the values; docs/install.md describes them.
"""

from collections.abc import Callable
from typing import Protocol, TypedDict

Output = Callable[[int], object]
"""Sets a pin, which is low to begin with."""


class Converter(TypedDict, total=False):
    chip: str
    clock: int
    data: int
    rate: int | None
    fixed_rate_hz: int | None
    power_down: int
    command: int
    ready: int


class Analog(TypedDict, total=False):
    chip: str
    pin: int
    address: int


class Can(TypedDict, total=False):
    chip: str
    crystal_mhz: int
    spi: int
    sck: int
    mosi: int
    miso: int
    cs: int
    tx: int
    rx: int
    int: int


class Network(TypedDict, total=False):
    chip: str
    address: int
    mdc: int
    mdio: int
    power: int | None
    clock: int
    spi: int
    sck: int
    mosi: int
    miso: int
    cs: int
    reset: int
    int: int


class Wiring(Protocol):
    PLATFORM: str
    PIO: bool
    CONVERTER: Converter
    MORE_CONVERTERS: list[Converter]
    LINES: dict[str, dict[str, int]]
    USB_PORT: str | None
    INPUTS: list[int | None]
    OUTPUTS: list[int | None]
    OUTPUTS_ACTIVE_LOW: bool
    CALIBRATION_SWITCH: int | None
    PULSES: int | None
    TEMPERATURE: int | None
    I2C: dict[str, int] | None
    ANALOG: Analog | None
    PANEL: dict[str, int] | None
    CAN: Can | None
    NETWORK: Network | None


class I2c(Protocol):
    """As MicroPython has it. Each method raises OSError if nothing answers."""

    def writeto(self, address: int, data: bytes | bytearray, /) -> object: ...

    def writeto_mem(self, address: int, register: int, data: bytearray, /) -> object: ...

    def readfrom_mem_into(self, address: int, register: int, into: bytearray, /) -> object: ...


class Spi(Protocol):
    def write_readinto(self, data: bytes | bytearray, into: bytearray, /) -> object: ...
