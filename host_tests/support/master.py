"""A small Modbus master, written from the specification and sharing no code with the server."""

import struct
from binascii import unhexlify


def hexes(text):
    return unhexlify(text.replace(" ", ""))


REQ = hexes("01 03 00 00 00 02 C4 0B")


def rtu(body):
    """A frame, given in bytes or hexadecimal, with its CRC added."""
    body = hexes(body) if isinstance(body, str) else bytes(body)
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 if crc & 1 else 0)
    return body + struct.pack("<H", crc)


class Master:
    """Writes return the exception code, or 0. Reads insist on success."""

    def __init__(self, bench, port="com0", unit=1):
        self._bench = bench
        self._port = port
        self._unit = bytes([unit])

    def ask(self, pdu):
        reply = self._bench.exchange(rtu(self._unit + pdu), port=self._port)
        assert reply, "no reply"
        assert reply == rtu(self._unit + reply[1:-2])
        return reply[1:-2]

    def code(self, pdu):
        reply = self.ask(pdu)
        assert reply[0] & 0x7F == pdu[0]
        return reply[1] if reply[0] & 0x80 else 0

    def read(self, address, layout, function=3):
        size = struct.calcsize(layout)
        reply = self.ask(struct.pack(">BHH", function, address, size // 2))
        assert reply[:2] == bytes([function, size]), reply
        return struct.unpack(layout, reply[2:])

    def word(self, address):
        return self.read(address, ">H")[0]

    def long(self, address):
        return self.read(address, ">i")[0]

    def coil(self, address):
        reply = self.ask(struct.pack(">BHH", 1, address, 1))
        assert reply[:2] == b"\x01\x01", reply
        return reply[2]

    def write(self, address, layout, *values):
        data = struct.pack(layout, *values)
        return self.code(struct.pack(">BHHB", 16, address, len(data) // 2, len(data)) + data)

    def write_word(self, address, value):
        return self.code(struct.pack(">BHH", 6, address, value))

    def write_long(self, address, *values):
        return self.write(address, ">" + "i" * len(values), *values)

    def write_coil(self, address, on=True):
        return self.code(struct.pack(">BHH", 5, address, 0xFF00 if on else 0))
