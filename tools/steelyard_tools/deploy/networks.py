"""A wiring file's NETWORK: the keys that each interface needs, and the pins that they take."""

from collections.abc import Iterator
from typing import Any

from steelyard_tools.deploy.checks import Use, bus_uses, check_keys

_NEEDED = {
    "wifi": (),
    "w5500": ("spi", "sck", "mosi", "miso", "cs", "int", "reset"),
    "lan8720": ("address", "mdc", "mdio", "clock"),
}
_OPTIONAL = {"lan8720": ("power",)}
_RMII = {"TXD0": 19, "TX_EN": 21, "TXD1": 22, "RXD0": 25, "RXD1": 26, "CRS_DV": 27}


def check(network: Any, platform: str) -> None:
    if network is None:
        return
    if not isinstance(network, dict) or network.get("chip") not in tuple(_NEEDED):
        raise ValueError(f"NETWORK is None, or a dictionary whose chip is {' or '.join(_NEEDED)}")
    chip = network["chip"]
    check_keys(
        "NETWORK", network, _NEEDED[chip], ("chip", *_NEEDED[chip], *_OPTIONAL.get(chip, ()))
    )
    if chip == "lan8720" and (
        platform != "esp32"
        or network["clock"] not in (0, 16, 17)
        or network["address"] not in range(32)
    ):
        raise ValueError("a lan8720 needs an ESP32, its clock on 0, 16 or 17, and an address to 31")


def uses(network: dict[str, Any]) -> Iterator[Use]:
    if network["chip"] == "w5500":
        yield from bus_uses("Ethernet", "SPI", network["spi"], network, ("sck", "mosi", "miso"))
    if network["chip"] == "lan8720":
        yield from (Use(f"Ethernet {name}", pin) for name, pin in _RMII.items())
    for name in ("cs", "int", "reset", "mdc", "mdio", "clock", "power"):
        yield Use(f"Ethernet {name}", network.get(name), drives=name != "int")
