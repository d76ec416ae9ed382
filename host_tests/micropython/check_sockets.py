"""Outgoing connections over loopback. firmware/test_sockets.py runs these on CPython."""

import time

from steelyard_firmware.micropython.net.sockets import SocketNetwork

HOST = "127.0.0.1"


def eventually(attempt):
    for _ in range(2000):
        result = attempt()
        if result:
            return result
        time.sleep(0.005)
    raise AssertionError("it never happened")


def listening(network):
    for port in range(21500, 21600):  # MicroPython cannot ask which port 0 turned into
        try:
            return network.listen(port), port
        except OSError:
            pass
    raise AssertionError("no port is free")


def test_a_refused_connection_fails_without_raising():
    network = SocketNetwork(HOST, 2)
    listener, port = listening(network)
    listener.close()
    refused = network.connect(HOST, port)
    assert eventually(lambda: refused.write(bytearray(1), 0, 1)) == -1
    assert refused.readinto(bytearray(1)) == -1
    refused.close()


def test_an_outgoing_connection_carries_bytes_both_ways_until_it_is_closed():
    network = SocketNetwork(HOST, 2)
    listener, port = listening(network)
    buffer = bytearray(8)
    near = network.connect(HOST, port)
    assert eventually(lambda: near.write(bytearray(b"-ping-"), 1, 5)) == 4
    assert near.readinto(buffer) == 0
    far = eventually(listener.accept)
    assert buffer[: eventually(lambda: far.readinto(buffer))] == b"ping"
    far.write(bytearray(b"pong"), 0, 4)
    assert buffer[: eventually(lambda: near.readinto(buffer))] == b"pong"
    far.close()
    assert eventually(lambda: near.readinto(buffer)) == -1
    near.close()
    listener.close()
