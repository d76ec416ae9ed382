"""The front panel's hardware, imported only if the wiring file has a PANEL."""

from steelyard.ui.panel.panel import KEYS, Panel
from steelyard_firmware.panel.ssd1306 import SSD1306

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from steelyard.profiles.instrument import Instrument


def open_panel(wiring: "dict[str, Any]", i2c: "Any", instrument: "Instrument") -> Panel:
    """On MicroPython. The driver itself suits any bus with a `writeto`."""
    from steelyard_firmware.pins import GpioPins

    display = SSD1306(i2c, wiring.get("address", 0x3C), wiring["height"])
    keys = GpioPins([wiring.get(key) for key in KEYS], (), False)
    return Panel(instrument, display, keys.read_inputs)
