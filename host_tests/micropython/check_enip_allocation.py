"""EtherNet/IP over real loopback sockets, with the heap locked."""

import micropython

from host_tests.support.bench import Bench
from host_tests.support.enip import (
    CLASS_1,
    CLASS_3,
    LAUMAS,
    READ,
    Scanner,
    forward_open,
    item,
    items,
    output_data,
)
from steelyard.registers.ethernet_ip import Port
from steelyard_firmware.micropython.net.sockets import SocketNetwork

HOST = "127.0.0.1"


def free_port(network, first):
    for port in range(first, first + 100):
        try:
            network.listen(port).close()
            network.mailbox(port).close()
            return port
        except OSError:
            pass
    raise AssertionError("no port is free")


class Loopback(Scanner):
    """It has the adapter's port to itself, without the rest of the transmitter."""

    def __init__(self):
        self.bench = bench = Bench({"fieldbus.image": "laumas", "output1.function": "remote"})
        bench.load(2.5)
        bench.network = network = SocketNetwork(HOST, 3)
        port, io_port, self.own_port = (free_port(network, n) for n in (21600, 21700, 21800))
        bench.settings.update(dict(LAUMAS, **{"enip.port": port, "enip.io_port": io_port}))
        self.port = Port(bench.transmitter.instrument)
        for _ in range(30):  # the first look at each socket allocates
            self.turn()
        self.tcp = network.connect(HOST, port)
        self.udp = network.mailbox(self.own_port)
        self.adapter = self.udp.locate(HOST, io_port)
        self.buffer = bytearray(200)
        self.handle, self.number = bytes(4), 0
        self.handle = self.exchange(self.frame(0x65, b"\1\0\0\0"))[4:8]

    def turn(self):
        self.bench.time_us += 1000
        self.port.poll(self.bench.ticks_us())

    def talk(self, data):
        written = 0
        for _ in range(5000):
            written += self.tcp.write(data, written, len(data))
            self.turn()
            count = self.tcp.readinto(self.buffer)
            if count:
                return count
        raise AssertionError("no reply")

    def exchange(self, data):
        return bytes(self.buffer[: self.talk(data)])

    def close(self):
        for each in (self.tcp, self.udp, self.port):
            each.close()


def test_cyclic_packets_allocate_nothing():
    scanner = Loopback()
    port = scanner.own_port.to_bytes(2, "big")
    assert scanner.open(CLASS_1, item(0x8001, b"\0\2" + port + bytes(12)), multiplier=3) == (0,)
    packets = [scanner.packet(output_data(outputs=1)) for _ in range(100)]
    heard = 0
    for n in range(100):
        if n == 1:  # new data is decoded once
            micropython.heap_lock()
        scanner.udp.send(packets[n], scanner.adapter)
        for _ in range(10):
            scanner.turn()
        heard += scanner.udp.readinto(scanner.buffer)
    micropython.heap_unlock()
    assert (heard, scanner.buffer[38] & 1) == (100 * 40, 1)
    scanner.close()


def test_explicit_reads_allocate_nothing():
    scanner = Loopback()
    scanner.connection = scanner.ask(forward_open(CLASS_3))[4:8]
    frames = [scanner.frame(0x70, scanner.connected(n, READ)) for n in range(20)]
    frames += [scanner.frame(0x6F, items(item(0, b""), item(0xB2, READ)))] * 20
    heard = 0
    for frame in (scanner.frame(0x70, scanner.connected(99, READ)), frames[-1]):
        scanner.talk(frame)  # which brings its code in
    micropython.heap_lock()
    for frame in frames:
        heard += scanner.talk(frame)
    micropython.heap_unlock()
    assert (heard, scanner.buffer[46:48]) == (20 * 70 + 20 * 64, b"\xc4\x09")
    scanner.close()
