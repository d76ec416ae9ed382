"""An EtherNet/IP scanner and a CANopen master. Once started, each keeps up its cyclic data."""

from struct import pack, unpack_from

from steelyard_tools.tour.clock import Clock
from steelyard_tools.tour.network import Connection, Network
from steelyard_tools.tour.target import Can

_CYCLE_MS = 20
_SYNC_MS = 50
_PATIENCE_MS = 3000

_OWN_PORT = 50_000
_IO_PORT = 2222
_LIST_IDENTITY, _REGISTER, _SEND_DATA = 0x63, 0x65, 0x6F
_MANAGER = bytes.fromhex("02 20 06 24 01 0a 0e")
_TRIAD = pack("<HHI", 1, 0xFFFF, 1)
_TIMEOUT_MULTIPLIER = 7  # 512 cycles
_POINT_TO_POINT = 0x4800


def _item(kind: int, data: bytes) -> bytes:
    return pack("<HH", kind, len(data)) + data


class Scanner:
    def __init__(self, clock: Clock, network: Network, port: int, io_port: int) -> None:
        self._clock = clock
        self._network = network
        self._port, self._io_port = port, io_port
        self._connection: Connection | None = None
        self._session = 0
        self._identifier = self._path = self._outputs = b""
        self._sent = self._received = 0
        self._next_ms = 0.0
        clock.background.append(self._keep_up)

    def connect(self) -> None:
        """Start afresh, as a PLC that is switched on does."""
        clock, network = self._clock, self._network
        if self._connection:
            self._connection.close()
        self._connection = network.connect(self._port)
        self._session = 0
        self._session = unpack_from("<I", self._command(_REGISTER, b"\1\0\0\0"), 4)[0]
        if self._identifier:
            self._identifier = b""
            self._ask(b"\x4e" + _MANAGER + _TRIAD + pack("<H", len(self._path) // 2) + self._path)
        self._command(_LIST_IDENTITY, b"")
        network.send_datagram(self._port, pack("<H22x", _LIST_IDENTITY), _OWN_PORT)
        clock.expect(lambda: network.take_datagrams(_OWN_PORT), "the identity", _PATIENCE_MS)

    def get(self, kind: int, instance: int, attribute: int) -> tuple[int, bytes]:
        """The status and the data."""
        return self._ask(pack("<BBBBBxHBB", 0x0E, 4, 0x20, kind, 0x25, instance, 0x30, attribute))

    def set(self, kind: int, instance: int, attribute: int, data: bytes) -> None:
        head = pack("<BBBBBxHBB", 0x10, 4, 0x20, kind, 0x25, instance, 0x30, attribute)
        self._clock.require(not self._ask(head + data)[0], "the write was refused")

    def open(self, instances: tuple[int, int, int], outputs: bytes, input_size: int) -> None:
        """`instances` are those of the configuration, the outputs and the inputs."""
        self._path = b"\x20\4" + b"".join(
            pack("<BxH", *each) for each in zip((0x25, 0x2D, 0x2D), instances, strict=True)
        )
        request = b"\x54" + _MANAGER + pack("<II", 0, 1) + _TRIAD + pack("<I", _TIMEOUT_MULTIPLIER)
        for size in (len(outputs) + 6, input_size + 2):
            request += pack("<IH", _CYCLE_MS * 1000, _POINT_TO_POINT | size)
        status, reply = self._ask(request + bytes([1, len(self._path) // 2]) + self._path)
        self._clock.require(not status, f"the connection was refused: {reply.hex(' ')}")
        self._identifier = reply[:4]
        self.cycle(outputs)

    def cycle(self, outputs: bytes) -> None:
        """Send these from now on, and wait until the board has had time to obey them."""
        self._outputs = outputs
        wanted = self._received + 3
        self._clock.expect(lambda: self._received >= wanted, "cyclic data", _PATIENCE_MS)

    def _keep_up(self) -> None:
        self._received += len(self._network.take_datagrams(_IO_PORT))
        if self._identifier and self._clock.now_ms >= self._next_ms:
            self._next_ms = self._clock.now_ms + _CYCLE_MS
            self._sent += 1
            packet = b"\2\0" + _item(0x8002, self._identifier + pack("<I", self._sent))
            packet += _item(0xB1, pack("<HI", self._sent & 0xFFFF, 1) + self._outputs)
            self._network.send_datagram(self._io_port, packet, _IO_PORT)

    def _ask(self, request: bytes) -> tuple[int, bytes]:
        items = bytes(6) + b"\2\0" + _item(0, b"") + _item(0xB2, request)
        data = self._command(_SEND_DATA, items)[24:]
        reply = data[16 : 16 + unpack_from("<H", data, 14)[0]]
        return reply[2], reply[4:]

    def _command(self, command: int, data: bytes) -> bytes:
        connection, heard = self._connection, bytearray()
        if not connection:
            raise self._clock.silence("EtherNet/IP's port")

        def is_whole() -> bool:
            heard.extend(connection.take())
            return len(heard) >= 24 + int.from_bytes(heard[2:4], "little")

        connection.send(pack("<HHI16x", command, len(data), self._session) + data)
        if not self._clock.until(is_whole, _PATIENCE_MS):
            raise self._clock.silence("EtherNet/IP")
        self._clock.require(not any(heard[8:12]), f"command {command:#x} failed")
        return bytes(heard)


_NMT, _SYNC, _FIRST_TPDO, _SDO_REPLY, _SDO_REQUEST, _BOOT_UP = 0, 0x80, 0x180, 0x580, 0x600, 0x700
_START, _RESET_NODE = 1, 0x81
_ABORT = 0x80


class CanopenMaster:
    def __init__(self, clock: Clock, can: Can, node: int) -> None:
        self._clock = clock
        self._can = can
        self._node = node
        self._latest: dict[int, bytes] = {}
        self._next_sync_ms: float | None = None
        clock.background.append(self._keep_up)

    def restart(self) -> None:
        self._next_sync_ms = None
        self._exchange(_NMT, bytes([_RESET_NODE, self._node]), _BOOT_UP)
        self._next_sync_ms = self._clock.now_ms + _SYNC_MS
        self._exchange(_NMT, bytes([_START, self._node]), _FIRST_TPDO)

    def upload(self, index: int, sub: int) -> bytes | None:
        reply = self._sdo(pack("<BHB4x", 0x40, index, sub))
        if reply[0] == _ABORT:
            return None
        if reply[0] & 2:
            return reply[4 : 8 - (reply[0] >> 2 & 3)]
        data, toggle = b"", 0
        while True:
            reply = self._sdo(bytes([0x60 | toggle]) + bytes(7))
            data += reply[1 : 8 - (reply[0] >> 1 & 7)]
            toggle ^= 0x10
            if reply[0] & (1 | _ABORT):
                return data

    def download(self, index: int, sub: int, data: bytes) -> None:
        reply = self._sdo(pack("<BHB4s", 0x23 | 4 - len(data) << 2, index, sub, data))
        self._clock.require(reply[0] != _ABORT, f"{index:#x}:{sub} was refused")

    def _sdo(self, request: bytes) -> bytes:
        return self._exchange(_SDO_REQUEST + self._node, request, _SDO_REPLY)

    def _exchange(self, identifier: int, data: bytes, function: int) -> bytes:
        """A controller holds two frames, so one that comes with it full, in an erase, is lost."""
        clock, awaited = self._clock, function + self._node
        for _ in range(2):
            self._latest.pop(awaited, None)
            self._can.send(identifier, data)
            if clock.until(lambda: awaited in self._latest, _PATIENCE_MS / 2):
                return self._latest[awaited]
        raise clock.silence("the CANopen node")

    def _keep_up(self) -> None:
        self._latest.update(self._can.take())
        if self._next_sync_ms is not None and self._clock.now_ms >= self._next_sync_ms:
            self._next_sync_ms = self._clock.now_ms + _SYNC_MS
            self._can.send(_SYNC, b"")
