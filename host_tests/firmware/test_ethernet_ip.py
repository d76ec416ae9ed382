"""EtherNet/IP from main.py, on fake Wi-Fi and real loopback sockets."""

import socket
import struct
import sys

import pytest

from host_tests.firmware.stock import free_port
from host_tests.support.enip import CLASS_1, LAUMAS, Scanner, forward_open, item, items, output_data
from steelyard_firmware.micropython.net.mailbox import SocketMailbox

HOST = "127.0.0.1"
WORKS = {"network.wifi_name": "works", "network.wifi_password": "open sesame"}


class Master(Scanner):
    def __init__(self, board, port):
        self._board = board
        self.tcp = socket.create_connection((HOST, port), 2)
        self.udp = socket.socket(type=socket.SOCK_DGRAM)
        self.udp.bind((HOST, 0))
        self.udp.settimeout(2)
        self.handle, self.number = bytes(4), 0

    def talk(self, command, data):
        self.tcp.sendall(self.frame(command, data))
        yield from self._board.wait(0.02, turn_ms=2)
        return self.tcp.recv(999)

    def request(self, request, *more):
        reply = yield from self.talk(0x6F, items(item(0, b""), item(0xB2, request), *more))
        assert reply[42] == 0
        return reply[44:]


@pytest.mark.parametrize("name", ["pico_w", "esp32"])
def test_a_scanner_is_served_once_wifi_is_up_and_dropped_when_it_is_lost(world, stock, name):
    board, port, io_port = stock(name), free_port(), free_port()

    def script():
        world.wifi.in_range = {"works": "open sesame"}
        yield from board.wait(6)
        master = Master(board, port)
        with master.tcp, master.udp:
            master.udp.sendto(master.frame(0x63), (HOST, port))
            yield from board.wait(0.1)
            assert master.udp.recv(999)[36:40] == socket.inet_aton("192.0.2.50")
            master.handle = (yield from master.talk(0x65, b"\1\0\0\0"))[4:8]
            interface = yield from master.request(bytes.fromhex("0e 03 20 f5 24 01 30 05"))
            assert interface[:12] == bytes.fromhex("320200c0 00ffffff 010200c0")

            address = item(0x8001, struct.pack(">HH12x", 2, master.udp.getsockname()[1]))
            opened = yield from master.request(forward_open(CLASS_1, multiplier=7), address)
            master.connection = opened[:4]
            master.udp.sendto(master.packet(output_data(7)), (HOST, io_port))
            yield from board.wait(0.02, turn_ms=2)
            assert len(master.udp.recv(999)) == 40
            status = yield from master.request(bytes.fromhex("0e 03 20 01 24 01 30 05"))
            assert status[0] & 1  # owned

            world.wifi.disconnect()
            yield from board.wait(1)
            assert master.tcp.recv(999) == b""

    board.run(script(), WORKS | LAUMAS | {"enip.port": port, "enip.io_port": io_port})


class Esp32Socket(socket.socket):
    """As ports/esp32/modsocket.c, it reads nothing more once a read has given 0 bytes."""

    ended = False

    def recvfrom(self, size):
        received = (b"", None) if self.ended else super().recvfrom(size)
        self.ended = not received[0]
        return received

    def readinto(self, buffer):
        data = self.recvfrom(len(buffer))[0]
        buffer[: len(data)] = data
        return len(data)


@pytest.mark.parametrize(
    "read", [lambda box: box.readinto(bytearray(9)), lambda box: box.receive(9)]
)
def test_an_empty_datagram_does_not_deafen_an_esp32(monkeypatch, read):
    address = (HOST, free_port())
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        monkeypatch.setattr(socket, "socket", Esp32Socket)
        monkeypatch.setattr(sys, "platform", "esp32")
        mailbox = SocketMailbox(lambda *given: given, *address)
        sender.sendto(b"", address)
        assert not read(mailbox)
        sender.sendto(b"more", address)
        assert read(mailbox)
        mailbox.close()
