"""Starts the interface that a wiring file's NETWORK names.

Starting takes up to a second or two, so it is done once, before the loop turns.
"""

import sys

import network
from machine import SPI, Pin

from steelyard.portable import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard_firmware.wiring import Network

_SPI_HZ = const(10_000_000)


def start_interface(wiring: "Network") -> "network.WLAN":
    """A wired interface has the same methods, but for those that join a network."""
    chip = wiring["chip"]
    try:
        interface: network.WLAN = _MAKERS[chip](wiring)
    except AttributeError:
        raise OSError(f"this build of MicroPython has no driver for {chip}") from None
    if not interface.active():  # it stays active through a soft reset
        interface.active(True)
    if chip == "wifi":
        interface.config(pm=interface.PM_NONE)  # a dozing radio answers 100 ms late
    return interface


def _wifi(wiring: "Network") -> "network.WLAN":
    return network.WLAN(network.STA_IF)


# The stubs give LAN the arguments of another port; these are from ports/esp32/network_lan.c.
def _w5500(wiring: "Network") -> "network.WLAN":
    sck, mosi, miso = Pin(wiring["sck"]), Pin(wiring["mosi"]), Pin(wiring["miso"])
    select, interrupt, reset = Pin(wiring["cs"]), Pin(wiring["int"]), Pin(wiring["reset"])
    spi = SPI(wiring["spi"], _SPI_HZ, sck=sck, mosi=mosi, miso=miso)
    if sys.platform == "rp2":
        return network.WIZNET5K(spi, select, reset, interrupt)
    return network.LAN(  # type: ignore[call-arg, return-value, unused-ignore]
        phy_type=network.PHY_W5500, phy_addr=0, spi=spi, cs=select, int=interrupt, reset=reset
    )


def _lan8720(wiring: "Network") -> "network.WLAN":
    power, clock = wiring.get("power"), wiring["clock"]
    return network.LAN(  # type: ignore[call-arg, return-value, unused-ignore]
        phy_type=network.PHY_LAN8720,
        phy_addr=wiring["address"],
        mdc=Pin(wiring["mdc"]),
        mdio=Pin(wiring["mdio"]),
        power=None if power is None else Pin(power),
        ref_clk=Pin(clock),
        ref_clk_mode=Pin.OUT if clock else Pin.IN,  # only pin 0 can take the clock in
    )


_MAKERS = {"wifi": _wifi, "w5500": _w5500, "lan8720": _lan8720}
