"""The attributes of the Identity, Assembly, TCP/IP Interface and Ethernet Link objects."""

from struct import pack

from steelyard.portable import const
from steelyard.protocols.fieldbus.ethernet_ip import (
    ASSEMBLY,
    CONNECTION_MANAGER,
    ETHERNET_LINK,
    IDENTITY,
    NO_SUCH_ATTRIBUTE,
    NO_SUCH_SERVICE,
    ROUTER,
    TCP_IP,
    Failure,
    octets,
    socket_address,
)
from steelyard.weighing.state import FAULTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from steelyard.hardware import Network
    from steelyard.settings.settings import Settings
    from steelyard.weighing.reading import Reading

    class Image(Protocol):
        produced: bytearray
        consumed: bytearray
        consumed_size: int

        def refresh(self) -> None: ...

        def consume(self, data: bytearray, start: int, cyclic: bool = True) -> None: ...

        def release(self) -> None: ...


REVISIONS = {
    IDENTITY: 1,
    ROUTER: 1,
    ASSEMBLY: 2,
    CONNECTION_MANAGER: 1,
    TCP_IP: 4,
    ETHERNET_LINK: 1,
}
INACTIVITY_S = const(120)

# The Identity object's status. Bits 4 to 7 are one number.
TIMED_OUT = const(0x20)
UNCONNECTED = const(0x30)
RUNNING = const(0x61)  # bit 0: it has an owner
IDLE = const(0x71)
_CONFIGURED = const(0x04)
_FAULTY = const(0x450)  # major, but it can recover

_KEY = ("vendor_id", "device_type", "product_code", "major_revision", "minor_revision")


class Assemblies:
    """A process image as three instances. The configuration is empty."""

    def __init__(self, image: "Image", instances: "tuple[int, int, int]") -> None:
        self.image = image
        self.instances = instances
        self.input, self.output, self.configuration = instances
        self.consumed: bytearray = image.consumed
        self.longest = max(len(image.produced), image.consumed_size)
        self.writer: object = None
        """The client or the class 1 connection whose data is in force."""

    def read(self, instance: int) -> "bytes | bytearray":
        if instance == self.input:
            self.image.refresh()
            return self.image.produced
        return self.consumed if instance == self.output else b""

    def release(self, writer: object) -> None:
        """Make safe what was driven, if that one drove it."""
        if writer and writer is self.writer:
            self.writer = None
            self.image.release()


class Objects:
    def __init__(
        self,
        settings: "Settings",
        unique_id: bytes,
        reading: "Reading",
        network: "Network",
        assemblies: Assemblies,
    ) -> None:
        self.assemblies = assemblies
        self.network = network
        self.key: list[int] = [settings["enip." + name] for name in _KEY]
        self.io_status = UNCONNECTED
        self._reading = reading
        self._serial = bytes(reversed((bytes(4) + unique_id)[-4:]))
        self._name: bytes = settings["enip.product_name"].encode()
        self._port = settings["enip.port"]
        self._dhcp = not settings.changed("network.address")

    def exists(self, kind: int, instance: int) -> bool:
        """Instance 0 is the class itself."""
        if kind == ASSEMBLY and instance:
            return instance in self.assemblies.instances
        return kind in REVISIONS and instance <= 1

    def get(self, kind: int, instance: int, number: int) -> "bytes | bytearray":
        if kind == ASSEMBLY and instance and 3 <= number <= 4:
            data = self.assemblies.read(instance)
            return data if number == 3 else pack("<H", len(data))
        attributes = self._attributes(kind, instance)
        if number not in attributes:
            raise Failure(NO_SUCH_ATTRIBUTE)
        return attributes[number]

    def get_all(self, kind: int, instance: int) -> bytes:
        attributes = self._attributes(kind, instance)
        if not instance or kind not in (IDENTITY, TCP_IP, ETHERNET_LINK):
            raise Failure(NO_SUCH_SERVICE)
        if kind == IDENTITY:
            del attributes[8]
        elif kind == TCP_IP:  # 7 to 12 are not here, so their defaults keep 13 in its place
            attributes[7] = bytes(6) + b"\1" + bytes(45)
        return b"".join([attributes[number] for number in sorted(attributes)])

    def identity_item(self) -> bytes:
        """What List Identity tells."""
        address = socket_address(self.network.addresses()[0], self._port)
        return b"\1\0" + address + self.get_all(IDENTITY, 1) + self._identity()[8]

    def _attributes(self, kind: int, instance: int) -> "dict[int, bytes]":
        if not instance:
            instances = self.assemblies.instances if kind == ASSEMBLY else (1,)
            numbers = (REVISIONS[kind], max(instances), len(instances))
            return {n + 1: pack("<H", numbers[n]) for n in range(3)}
        if kind == IDENTITY:
            return self._identity()
        if kind == ROUTER:
            return {1: pack("<7H", len(REVISIONS), *sorted(REVISIONS))}
        if kind == TCP_IP:
            return self._interface()
        if kind == ETHERNET_LINK:  # no driver tells the speed or the duplex
            return {1: bytes(4), 2: pack("<I", 0x11), 3: self.network.mac}
        return {}

    def _identity(self) -> "dict[int, bytes]":
        vendor, device_type, product, major, minor = self.key
        faulty = self._reading.state in FAULTS
        status = self.io_status & 1 | _FAULTY if faulty else self.io_status
        return {
            1: pack("<H", vendor),
            2: pack("<H", device_type),
            3: pack("<H", product),
            4: bytes((major, minor)),
            5: pack("<H", status | _CONFIGURED),
            6: self._serial,
            7: bytes((len(self._name),)) + self._name,
            8: b"\4" if faulty else b"\3",
        }

    def _interface(self) -> "dict[int, bytes]":
        addresses = b"".join([bytes(reversed(octets(each))) for each in self.network.addresses()])
        return {
            1: pack("<I", 1),  # it is configured
            2: pack("<I", 4),  # it can use DHCP
            3: pack("<I", 2 if self._dhcp else 0),
            4: b"\2\0\x20\xf6\x24\1",  # the path to the link
            5: addresses + bytes(10),  # no name servers and no domain
            6: bytes(2),  # no host name
            13: pack("<H", INACTIVITY_S),
        }
