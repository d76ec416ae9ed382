"""A wiring file's PANEL."""

from collections.abc import Iterator
from typing import Any

from steelyard.ui.panel.panel import KEYS
from steelyard_tools.deploy.checks import Use, check_keys


def check(panel: Any, i2c: object) -> None:
    if panel is None:
        return
    check_keys("PANEL", panel, ("chip", "height"), ("chip", "height", "address", *KEYS))
    if panel["chip"] != "ssd1306":
        raise ValueError(f"PANEL's chip is ssd1306, not {panel['chip']!r}")
    if type(panel["height"]) is not int or panel["height"] not in (32, 64):
        raise ValueError(f"PANEL's height is 32 or 64, not {panel['height']!r}")
    address = panel.get("address", 0x3C)
    if i2c is None or type(address) is not int or address not in (0x3C, 0x3D):
        raise ValueError("an ssd1306 needs I2C, and the address 0x3C or 0x3D")


def uses(panel: dict[str, Any] | None) -> Iterator[Use]:
    for key in KEYS:
        yield Use(f"the panel's {key} key", (panel or {}).get(key), pulled_up=True)
