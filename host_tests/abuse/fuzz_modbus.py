"""The three Modbus framings, over every profile's map."""

import struct

from host_tests.abuse.rig import FRAMING, SPOILT, UNLOCKED, Rig, Wire, pieces
from host_tests.support.master import hexes, rtu
from steelyard.portable import load
from steelyard.registers.rows import Block
from steelyard.settings.schema.ports import PROFILES

WRITES = (5, 6, 15, 16)
_FUNCTIONS = (3, 16, 6, 16, 5, 1, 4, 15, 2, 6)
_EDGES = (999, 10_000, 0x7FFF, 0x8000, 0xFFFF, 0x3F80, 0x42C8)  # for the highest bytes; 1.0, 100.0
_HOW_MANY_CELLS = hexes("03 53 5C 00 01")  # register 21340
_APPLICATIONS = {"laumas": "batching", "dingsong": "workflows", "ramsey": "belt"}

# Command registers and their codes, which a fuzzer would be slow to come upon.
COMMANDS = {
    "laumas": (5, (7, 8, 9, 21, 22, 23, 99, 100, 101, 104, 106, 130, 132, 133)),
    "dini": (0, (1, 2, 3, 10, 25, 28, 30, 31, 34, 35, 36, 37, 39, 40, 55, 60, 65, 66)),
    "dingsong": (212, (129, 130, 131, 132, 133, 134, 135, 136, 138, 141, 148, 257, 289)),
    "ramsey": (49, tuple(1 << bit for bit in range(16))),
    "sat2weight": (8601, (1,)),
}
BATCHING = (201, 202, 203, 204, 206, 207, 208, 209, 250, 1114, 2000, 2001, 2002, 2003, 2020, 2021)
BATCHING += (2022, 2030, 2031, 2032, 2100)
_addresses = {}


_CRC_STEPS = [struct.unpack("<H", rtu(bytes([0xFF, 0xFF, n]))[3:])[0] for n in range(256)]


def with_crc(body):
    """As `rtu`, from a table that it gave, and so several times as fast."""
    crc = 0xFFFF
    for byte in body:
        crc = crc >> 8 ^ _CRC_STEPS[crc & 255 ^ byte]
    return body + struct.pack("<H", crc)


def _rows(area):
    for block in area:
        if isinstance(block, Block):
            for first, row in sorted(block.rows.items(), key=lambda item: item[0]):
                last = first + (block.last - first) // block.stride * block.stride
                for address in sorted({first, last}):
                    yield address, row
        else:
            yield from _rows(block.blocks())


def addresses(profile):
    """Of a map's registers and of its coils. Those that can be written come three times."""
    if profile not in _addresses:
        table = load(f"profiles.{profile}.modbus.Map")
        _addresses[profile] = [
            [at for area in areas for at, row in _rows(area) for _ in range(3 if row.write else 1)]
            or [0]
            for areas in ((table.holding, table.inputs), (table.coils, table.discrete_inputs))
        ]
    return _addresses[profile]


def shaped(profile, body, bytes_as_words):
    """A well-formed request that begins at a row of the map."""
    body += bytes(max(0, 5 - len(body)))
    function = _FUNCTIONS[body[0] % len(_FUNCTIONS)]
    known = addresses(profile)[function in (1, 2, 5, 15)]
    head = struct.pack(">BH", function, known[(body[1] << 8 | body[2]) % len(known)])
    data = body[3:123]
    if function <= 4:
        return head + bytes([0, data[0] & (127 if data[1] == 255 else 7) or 1])
    if function == 5:
        return head + (b"\xff\0" if data[0] else b"\0\0")
    if function == 15:
        return head + bytes([0, data[0] % 8 + 1, 1, data[1]])
    if bytes_as_words:
        words = [byte if byte < 249 else _EDGES[byte - 249] for byte in data]
        data = struct.pack(">" + "H" * len(words), *words)
    if function == 6:
        return head + data[:2]
    count = len(data) // 2
    return head + struct.pack(">HB", count, 2 * count) + data[: 2 * count]


def is_write(pdu):
    """Well formed, by the Modbus application protocol, sections 6.5, 6.6, 6.11 and 6.12."""
    if len(pdu) < 5 or pdu[0] not in WRITES:
        return False
    count = pdu[3] << 8 | pdu[4]
    if pdu[0] <= 6:
        return len(pdu) == 5 and (pdu[0] == 6 or count in (0, 0xFF00))
    size = 2 * count if pdu[0] == 16 else (count + 7) // 8
    return count > 0 and len(pdu) == 6 + size and pdu[5] == size


def _variants(port, protocol):
    found = []
    for profile in PROFILES:
        locked = {port + ".profile": profile, port + ".protocol": protocol}
        busy = dict(locked, cells=2)
        busy["application.kind"] = _APPLICATIONS.get(profile, "none")
        busy[port + ".word_order"] = "low-first"
        running = dict(locked)
        running["application.kind"] = busy["application.kind"]
        busy.update(UNLOCKED)
        running.update(UNLOCKED)
        found += [locked, running, busy]
    return found


def _seeds():
    found = [pieces(1, hexes("03 00 00 00 02")), pieces(1, hexes("10 00 64 00 02 04 00 00 00 01"))]
    for first in range(0, 1200, 37):
        found += [pieces(2, struct.pack(">BHBB", kind, first, 0, 1)) for kind in (0, 1)]
        found.append(pieces(2, struct.pack(">BHB", 2 + first % 2 * 2, first, 1)))
    for address, codes in COMMANDS.values():
        found += [pieces(1, struct.pack(">BHH", 6, address, code)) for code in codes]
    exchange = hexes("10 00 32 00 05 0A 00 00 00 64 00 01 00 01 00 01")
    return found + [pieces(1, exchange, struct.pack(">BHH", 6, 5, code)) for code in BATCHING]


class _Modbus(Rig):
    """A subclass gives `wrap`, and `requests` in what was heard."""

    seeds = _seeds()
    words = (b"\0\0", b"\0\1", b"\xff\0", b"\xff\xff", b"\1\3", b"\1\x10", b"\0\6", b"\2\3")

    def __init__(self, variant):
        super().__init__(variant)
        self.profile = self.settings[self.pinned[0] + "profile"]
        self._probe = self.wrap(1, _HOW_MANY_CELLS), self.wrap(1, bytes([3, 2, 0, self.cells]))

    def send_piece(self, flags, body):
        alone = not self.heard and flags & FRAMING and flags < 128 and flags & SPOILT != SPOILT
        self._unit = (1, 1, 0, 2)[len(body) & 3] if flags & 128 else 1
        self.wire.sent = b""
        super().send_piece(flags, body)
        if alone and self.changed:
            replies = list(self.requests(self.wire.sent))
            assert not any(pdu[0] & 0x80 for pdu in replies), "a refused write changed a setting"

    def frame(self, framing, body):
        pdu = body if framing == 1 else shaped(self.profile, body, framing == 2)
        return self.wrap(self._unit, pdu)

    def may_write(self, heard):
        return any(is_write(pdu) for pdu in self.requests(heard))

    def answers(self):
        self.poll(4000)
        return self.gets(*self._probe)


class Rtu(_Modbus):
    variants = _variants("com0", "modbus-rtu")

    def wrap(self, unit, pdu):
        return with_crc(bytes([unit]) + pdu)

    def requests(self, heard):
        """Any run of bytes that has our address or the broadcast's, and a true CRC."""
        for at in range(len(heard) - 4):
            function = heard[at + 1]
            if heard[at] <= 1 and function & 0x7F in WRITES:
                length = 5 if function & 0x80 else 8
                if function in (15, 16) and at + 6 < len(heard):
                    length = 9 + heard[at + 6]
                if heard[at : at + length] == with_crc(heard[at : at + length - 2]):
                    yield heard[at + 1 : at + length - 2]


class Ascii(_Modbus):
    variants = _variants("com0", "modbus-ascii")
    words = _Modbus.words + (b":", b"\r\n", b":0106", b":010300000002FA\r\n")

    def wrap(self, unit, pdu):
        body = bytes([unit]) + pdu
        return b":" + (body + bytes([-sum(body) & 255])).hex().upper().encode() + b"\r\n"

    def requests(self, heard):
        for line in heard.split(b":")[1:]:
            text, end, _ = line.partition(b"\r\n")
            if end and len(text) % 2 == 0 and not text.strip(b"0123456789abcdefABCDEF"):
                body = hexes(text.decode())
                if len(body) > 2 and body[0] <= 1 and not sum(body) & 255:
                    yield body[1:-1]


class Tcp(_Modbus):
    """The good request follows on the same connection if it is in step, and else on a new one."""

    variants = _variants("tcp", "modbus-tcp")
    pinned = ("tcp.",)

    def attach(self):
        self.bench.restart()
        self.port = self.part("tcp")
        self._connect()

    def _connect(self):
        self.wire = Wire()
        self.bench.network._arriving.append(self.wire)
        self.poll(100)

    def wrap(self, unit, pdu):
        return struct.pack(">HHHB", 0x1234, 0, len(pdu) + 1, unit) + pdu

    def requests(self, heard):
        self._in_step = False
        while len(heard) >= 7:
            end = 6 + (heard[4] << 8 | heard[5])
            if not 8 <= end <= min(260, len(heard)):
                return
            if heard[2:4] == b"\0\0":
                yield heard[7:end]
            heard = heard[end:]
        self._in_step = not heard

    def put_back(self):
        """New settings begin a new session, so from there on the frames cannot be told."""
        moved = super().put_back()
        if moved:
            self._leave()
        return moved

    def _leave(self):
        self.wire.hung_up = self.count % 3 > 0  # the others vanish
        self.wire.incoming = b""
        self.poll(100)
        self._connect()

    def answers(self):
        for _ in self.requests(self.heard):
            self.poll(100)
        heard = self.heard
        if self.wire.closed or not self._in_step:
            self._leave()
        answered = self.gets(*self._probe)
        self.heard = heard
        return answered
