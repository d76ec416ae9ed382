"""Wi-Fi as a `steelyard.hardware.Network`.

CircuitPython cannot join a network without waiting, for seconds. So it is joined at the start, and
the driver gets over a short loss by itself. After a longer one it is tried ever more rarely, and
never while an output is closed, which could not be opened meanwhile.
"""

import ipaddress

import wifi
from socketpool import SocketPool

from steelyard.portable import const
from steelyard.ticks import elapsed_us
from steelyard_firmware.circuitpython.sockets import Datagrams, Outgoing, PoolListener, PoolMailbox

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.hardware import Chore
    from steelyard.settings.settings import Changes, Settings

_JOIN_S = const(4)  # no new attempt is begun after this
_AFTER_CHANGE_S = const(2)  # the reply to the change gets out first
_FIRST_WAIT_S = const(30)
_LONGEST_WAIT_S = const(960)


class WifiLink:
    max_clients = 2  # there are 8 sockets in all

    def __init__(self, log: "Callable[[str], None]", may_stall: "Callable[[], bool]") -> None:
        self._log = log
        self._may_stall = may_stall
        self._radio = wifi.radio
        self._radio.power_management = wifi.PowerManagement.NONE
        self._pool = SocketPool(self._radio)
        self.mac = bytes(self._radio.mac_address)  # type: ignore[arg-type]
        self.address = ""
        self._looked = 0
        self._changed = False
        self._wait_s = self._left_s = _FIRST_WAIT_S

    def addresses(self) -> "tuple[str, str, str]":
        radio = self._radio
        mask, gateway = radio.ipv4_subnet, radio.ipv4_gateway
        return self.address or "0.0.0.0", str(mask or "0.0.0.0"), str(gateway or "0.0.0.0")

    def attach(self, settings: "Settings", add_chore: "Callable[[Chore], None]") -> None:
        self._settings = settings
        settings.watch(self._settings_changed)
        add_chore(self._keep_up)
        self._join()

    def listen(self, port: int) -> PoolListener:
        return PoolListener(self._pool, port)

    def mailbox(self, port: int) -> PoolMailbox:
        return PoolMailbox(self._pool, port)

    def connect(self, host: str, port: int) -> Outgoing:
        return Outgoing(self._pool, host, port)

    def datagrams_to(self, host: str, port: int) -> Datagrams:
        return Datagrams(self._pool, host, port)

    def _settings_changed(self, changed: "Changes") -> None:
        if any(key.startswith("network.") for key in changed):
            self._changed = True
            self._wait_s, self._left_s = _FIRST_WAIT_S, _AFTER_CHANGE_S

    def _keep_up(self, now: int) -> bool:
        if 0 <= elapsed_us(now, self._looked) < 1_000_000:
            return True
        self._looked = now
        self._note_address()
        if self.address and not self._changed:
            self._wait_s = self._left_s = _FIRST_WAIT_S
        elif self._left_s:
            self._left_s -= 1
        elif self._may_stall():
            self._wait_s = self._left_s = min(2 * self._wait_s, _LONGEST_WAIT_S)
            self._join()
        return True

    def _join(self) -> None:
        radio, settings = self._radio, self._settings
        name = settings["network.wifi_name"]
        try:
            if self._changed:
                self._changed = False
                radio.stop_station()
            if name:
                self._set_address()
                radio.connect(name, settings["network.wifi_password"], timeout=_JOIN_S)
        except (OSError, RuntimeError, ValueError) as error:
            self._log(f"Network: cannot join {name}: {error}")
        self._note_address()

    def _set_address(self) -> None:
        address, netmask, gateway = (
            self._settings["network." + key] for key in ("address", "netmask", "gateway")
        )
        if address == "0.0.0.0":
            self._radio.start_dhcp()
            return
        self._radio.set_ipv4_address(  # type: ignore[call-arg]  # a name server is optional
            ipv4=ipaddress.IPv4Address(address),
            netmask=ipaddress.IPv4Address(netmask),
            gateway=ipaddress.IPv4Address(gateway),
        )

    def _note_address(self) -> None:
        address = str(self._radio.ipv4_address) if self._radio.connected else ""
        if address != self.address:
            self.address = address
            self._log(f"Network: up, at {address}" if address else "Network: down")
