"""Requests and replies are the examples of the Modbus Application Protocol 1.1b3."""

from host_tests.support.master import hexes
from steelyard.protocols.modbus.server import ILLEGAL_ADDRESS, Device, ModbusError, Server


class Memory(Device):
    def __init__(self):
        self.bits = {}
        self.words = {}

    def read_bits(self, function, address, count, out, at):
        for i in range(count):
            out[at + i // 8] |= self.bits.get(address + i, 0) << i % 8

    def read_words(self, function, address, count, out, at):
        if address >= 1000:
            raise ModbusError(ILLEGAL_ADDRESS)
        for i in range(count):
            out[at + 2 * i], out[at + 2 * i + 1] = divmod(self.words[address + i], 256)

    def write_bits(self, address, values):
        self.bits.update(enumerate(values, address))

    def write_words(self, address, values):
        self.words.update(enumerate(values, address))


def ask(device, request, logged=None):
    request = bytearray(hexes(request))
    reply = bytearray(b"\xff" * 255)
    server = Server(device, None if logged is None else logged.append)
    return bytes(reply[: server.serve(request, 0, len(request), reply, 0)])


def test_all_eight_functions():
    device = Memory()
    device.write_words(0x6B, [555, 0, 100])
    device.write_words(8, [10])
    device.write_bits(0xC4, [int(bit) for bit in "0011010111011011101011"])
    for request, reply in (
        ("02 00C4 0016", "02 03 AC DB 35"),
        ("03 006B 0003", "03 06 022B 0000 0064"),
        ("04 0008 0001", "04 02 000A"),
        ("05 00AC FF00", "05 00AC FF00"),
        ("06 0001 0003", "06 0001 0003"),
        ("0F 0013 000A 02 CD 01", "0F 0013 000A"),
        ("01 0013 000A", "01 02 CD 01"),
        ("10 0001 0002 04 000A 0102", "10 0001 0002"),
    ):
        assert ask(device, request) == hexes(reply)
    assert (device.bits[0xAC], device.words[1], device.words[2]) == (1, 10, 258)


def test_exceptions_come_in_the_order_function_quantity_address():
    for request, reply in (
        ("2B FFFF 0000", "AB 01"),
        ("03 FFFF 0000", "83 03"),
        ("03 FFFF 007E", "83 03"),
        ("01 FFFF 07D1", "81 03"),
        ("05 FFFF 0001", "85 03"),
        ("0F FFFF 0009 01 00", "8F 03"),
        ("10 FFFF 0002 03 0000 0000", "90 03"),
        ("10 0000 0001", "90 03"),
        ("03", "83 03"),
        ("01 FFFF 0002", "81 02"),
        ("03 03E8 0001", "83 02"),
    ):
        assert ask(Memory(), request) == hexes(reply), request


def test_an_error_in_the_device_is_logged_and_answered_with_exception_04():
    logged = []
    assert ask(Memory(), "03 0000 0001", logged) == hexes("83 04")
    assert isinstance(logged[0], KeyError)
