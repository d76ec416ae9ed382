"""A strict stand-in for MicroPython's `network`, as the rp2 and esp32 ports have it."""

from types import SimpleNamespace

W5500 = dict(chip="w5500", spi=0, sck=18, mosi=19, miso=16, cs=17, int=21, reset=20)
LAN8720 = dict(chip="lan8720", address=1, mdc=23, mdio=18, clock=0, power=16)
LEASE = ("192.0.2.50", "255.255.255.0", "192.0.2.1", "192.0.2.1")
_NONE = ("0.0.0.0",) * 4


class Wired:
    def __init__(self, world):
        self._world = world
        self._active = False
        self.plugged = True
        self.dhcp = True
        self.fixed = _NONE

    def active(self, on=None):
        if on is not None:
            assert not self._world.feeds, "this would stall the loop"
            self._active = on
        return self._active

    def config(self, name):
        assert (name, self._active) == ("mac", True)
        return bytes.fromhex("28cdc1000001")

    def isconnected(self):
        return self._active and self.plugged

    def ifconfig(self, values=None):
        if values is None:
            return self.fixed if self.fixed != _NONE or not self.dhcp else LEASE
        assert values != "dhcp", "this would wait for a lease"
        if not self._world.rp2 and values[3] == "0.0.0.0":
            raise OSError("TCP/IP Invalid Parameters")
        self.fixed, self.dhcp = values, False
        return None

    def ipconfig(self, name=None, *, dhcp4=None):
        if name == "dhcp4":
            return self.dhcp
        assert (name, dhcp4) == (None, True)
        self.dhcp = True
        if not self._world.rp2:  # lwIP alone keeps the old address
            self.fixed = _NONE
        return None


class Wireless(Wired):
    """It joins in three seconds, and never rejoins by itself."""

    PM_NONE = 0x10

    def __init__(self, world):
        super().__init__(world)
        self.in_range = {}
        """Passwords, by network name."""
        self.joins = 0
        self.dozes = True
        self.failing = False
        self._trying = None
        self._status = 0

    def config(self, name=None, *, pm=None):
        if name:
            return super().config(name)
        self.dozes = pm != self.PM_NONE
        return None

    def connect(self, name, password, /):
        assert self._active
        assert name
        if self.failing or (self._trying and not self._world.rp2):
            raise OSError("Wifi Internal State Error")
        self.joins += 1
        self._trying = (name, password, self._world.now_ns + 3e9)
        self._status = 1

    def disconnect(self):
        self._trying, self._status = None, 0

    def status(self):
        if self._status > 0:
            name, password, due_ns = self._trying
            if self._world.now_ns >= due_ns:
                self._status = {password: 3, None: -2}.get(self.in_range.get(name), -3)
        return self._status

    def isconnected(self):
        return self.status() == 3


def network_module(world):
    world.wifi, world.ethernet = Wireless(world), Wired(world)

    def wiznet5k(spi, cs, reset, interrupt, /):
        world.ethernet.pins = (cs.number, reset.number, interrupt.number)
        return world.ethernet

    def lan(*, phy_type, phy_addr, **pins):
        assert phy_addr in range(32)
        rmii = {"mdc", "mdio", "power", "ref_clk", "ref_clk_mode"}
        assert set(pins) == {"w5500": {"spi", "cs", "int", "reset"}, "lan8720": rmii}[phy_type]
        return world.ethernet

    if world.rp2:
        wired = {"WIZNET5K": wiznet5k}
    else:
        wired = {"LAN": lan, "PHY_W5500": "w5500", "PHY_LAN8720": "lan8720"}
    return SimpleNamespace(
        WLAN={0: world.wifi}.__getitem__,
        STA_IF=0,
        STAT_NO_AP_FOUND=-2,
        STAT_WRONG_PASSWORD=-3,
        **wired,
    )
