"""Analog output drivers. Each is a `steelyard.hardware.Dac`, imported only if it is wired."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.hardware import Dac


def open_dac(wiring: "dict[str, Any] | None", i2c: "Any") -> "Dac | None":
    """The driver for a wiring file's ANALOG."""
    if wiring is None:
        return None
    if wiring["chip"] == "pwm":
        from steelyard_firmware.dacs.pwm import PwmDac

        return PwmDac(wiring["pin"])
    from steelyard_firmware.dacs.mcp4725 import MCP4725

    return MCP4725(i2c, wiring.get("address", 0x60))
