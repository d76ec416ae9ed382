"""A network interface as a `steelyard.hardware.Network`, kept up from the loop.

Listeners are bound to every address, so they are opened with the link down and outlast its loss.
"""

import sys

import network

from steelyard.portable import const
from steelyard.ticks import elapsed_us
from steelyard_firmware.micropython.net.interfaces import start_interface
from steelyard_firmware.micropython.net.sockets import SocketNetwork

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Chore, Connection
    from steelyard.settings.settings import Changes, Settings
    from steelyard_firmware.wiring import Network

_ANY = "0.0.0.0"
_LOOK_US = const(500_000)

# In looks.
_SETTLE = const(4)  # the reply to a change gets out first, and so does the rest of an address
_FIRST_PATIENCE = const(40)
_MOST_PATIENCE = const(120)
_LOOKS_PER_CHECK = const(4)


class Link(SocketNetwork):
    def __init__(self, wiring: "Network", log: "Callable[[str], None]") -> None:
        self._on_rp2 = sys.platform == "rp2"
        super().__init__(_ANY, 3 if self._on_rp2 else 4)  # their stacks hold 5 and 10 in all
        self._interface = start_interface(wiring)
        self._wireless = wiring["chip"] == "wifi"
        self._log = log
        self.mac = bytes(self._interface.config("mac"))
        self.address = ""
        self.times_up = 0
        self._looked = self._looks = 0
        self._restart_in = 1
        self._join_next = False
        self._patience = _FIRST_PATIENCE
        self._waited = 0
        self._name = ""
        if self._on_rp2:
            from steelyard_firmware.micropython.net.guard import WriteGuard

            self.wrap = WriteGuard().wrap

    def addresses(self) -> "tuple[str, str, str]":
        address, netmask, gateway, _ = self._interface.ifconfig()
        return address, netmask, gateway

    def attach(self, settings: "Settings", add_chore: "Callable[[Chore], None]") -> None:
        self._settings = settings
        settings.watch(self._settings_changed)
        add_chore(self._keep_up)

    def datagrams_to(self, host: str, port: int) -> "Connection":
        open_sender = super().datagrams_to
        return _Datagrams(self, lambda: open_sender(host, port))

    def _settings_changed(self, changed: "Changes") -> None:
        if any(key.startswith("network.") for key in changed):
            self._restart_in = _SETTLE
            self._patience = _FIRST_PATIENCE

    def _keep_up(self, now: int) -> bool:
        if not 0 <= elapsed_us(now, self._looked) < _LOOK_US:
            self._looked = now
            try:
                self._look()
            except (OSError, RuntimeError) as error:  # an ESP32 raises both
                self._log(f"Network: the driver reports {error!r}")
                self._restart_in = self._patience
            self._looks = (self._looks + 1) % _LOOKS_PER_CHECK
            if not self._on_rp2 and not self._looks:
                from steelyard_firmware.micropython import idf_heap

                idf_heap.check()
        return True

    def _look(self) -> None:
        if self._restart_in:
            self._restart_in -= 1
            if not self._restart_in:
                self._restart()
        elif self._join_next:
            self._join_next = False
            self._interface.connect(self._name, self._settings["network.wifi_password"])
        elif self._interface.isconnected():
            if not self.address:
                self._came_up()
        elif self.address:
            self._went_down()
        elif self._name:
            self._wait_for_wifi()

    def _restart(self) -> None:
        """Joining is left for the next look: an ESP32 refuses while it is still leaving."""
        self._went_down()
        if self._wireless:
            self._interface.disconnect()
            self._name = self._settings["network.wifi_name"]
            self._join_next = bool(self._name)
        self._set_address()

    def _set_address(self) -> None:
        interface, settings = self._interface, self._settings
        address = settings["network.address"]
        if address != _ANY:
            # No name is ever looked up, but an ESP32 insists on a name server.
            interface.ifconfig(
                (address, settings["network.netmask"], settings["network.gateway"], address)
            )
        elif not interface.ipconfig("dhcp4"):
            if self._on_rp2:  # which would keep the fixed address until it had a lease
                interface.ifconfig((_ANY, _ANY, _ANY, _ANY))
            interface.ipconfig(dhcp4=True)  # ifconfig("dhcp") would wait for the lease

    def _came_up(self) -> None:
        self.address = self._interface.ifconfig()[0]
        self.times_up += 1
        self._patience = _FIRST_PATIENCE
        self._log(f"Network: up, at {self.address}")

    def _went_down(self) -> None:
        if self.address:
            self._log("Network: down")
        self.address = ""
        self._waited = 0

    def _wait_for_wifi(self) -> None:
        """The drivers rejoin by themselves after most losses. This is for the others."""
        self._waited += 1
        if self._waited >= self._patience:
            self._log(f"Network: cannot join {self._name}: {self._obstacle()}")
            self._patience = min(2 * self._patience, _MOST_PATIENCE)
            self._restart()

    def _obstacle(self) -> str:
        status = self._interface.status()
        if status == network.STAT_WRONG_PASSWORD:
            return "the password is wrong"
        if status == network.STAT_NO_AP_FOUND:
            return "it is not in range"
        return f"status {status}"


class _Datagrams:
    """A UDP destination that is opened each time the link comes up, and drops what comes before."""

    def __init__(self, link: Link, open_sender: "Callable[[], Connection]") -> None:
        self._link = link
        self._open_sender = open_sender
        self._sender: Connection | None = None
        self._opened_for = 0

    def readinto(self, buffer: bytearray) -> int:
        return 0

    def write(self, buffer: bytearray, start: int, end: int) -> int:
        link = self._link
        if not link.address:
            return 0
        if self._opened_for != link.times_up:
            self._opened_for = link.times_up
            self.close()
            self._sender = self._open_sender()
        return self._sender.write(buffer, start, end) if self._sender else -1

    def close(self) -> None:
        if self._sender:
            self._sender.close()
            self._sender = None
