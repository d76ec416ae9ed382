"""MicroPython's `network`, with a radio that joins whatever it is told to, at once."""

STA_IF = 0
STAT_WRONG_PASSWORD = -3
STAT_NO_AP_FOUND = -2


class WLAN:
    PM_NONE = 0

    def __init__(self, interface: int) -> None:
        self._active = self._joined = False
        self._dhcp = True
        self._addresses = ("127.0.0.2", "255.0.0.0", "127.0.0.1", "127.0.0.1")

    def active(self, on: "bool | None" = None) -> bool:
        if on is not None:
            self._active = on
        return self._active

    def config(self, name: str = "", pm: int = 0) -> "bytes | None":
        return b"\x02\0\0\0\0\x01" if name == "mac" else None

    def connect(self, name: str, password: str) -> None:
        self._joined = True

    def disconnect(self) -> None:
        self._joined = False

    def isconnected(self) -> bool:
        return self._joined

    def status(self) -> int:
        return 3 if self._joined else 0

    def ifconfig(self, fixed: "tuple[str, str, str, str] | None" = None) -> "tuple[str, ...]":
        if fixed:
            self._addresses = fixed
            self._dhcp = False
        return self._addresses

    def ipconfig(self, name: str = "", dhcp4: bool = False) -> bool:
        self._dhcp |= dhcp4
        return self._dhcp
