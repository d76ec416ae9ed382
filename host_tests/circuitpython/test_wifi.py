from types import SimpleNamespace

import pytest
from umodbus.client import tcp

from host_tests.circuitpython.fakes import Socket

WIFI = {"network__wifi_name": "plant", "network__wifi_password": "long enough"}


@pytest.fixture
def board(new_board):
    board = new_board("esp32_s3")
    board.install(**WIFI)
    return board


def test_modbus_tcp_is_served_and_a_client_that_leaves_is_closed(board):
    request = tcp.read_holding_registers(1, 0, 2)

    def script():
        (listener,) = [each for each in board.pool.sockets if each.port == 502]
        client = Socket(board.pool)
        client.incoming += request
        listener.callers.append(client)
        yield from board.wait(0.2)
        assert len(tcp.parse_response_adu(b"".join(client.sent), request)) == 2
        client.peer_closed = True
        yield from board.wait(0.02)
        assert client.closed

    board.run(script())
    assert board.radio.attempts == [("plant", "long enough")]
    assert "Network: up, at 192.0.2.7" in board.console
    assert "long enough" not in board.console


def test_a_fixed_address_is_used(board):
    board.install(network__address="192.0.2.50")
    board.run(board.wait(0.1))
    assert "Network: up, at 192.0.2.50" in board.console


def test_a_lost_network_is_tried_ever_more_rarely_and_joined_again(board):
    def script():
        board.radio.in_range = board.radio.connected = False
        yield from board.wait(120, turn_ms=250)
        assert len(board.radio.attempts) == 3  # the start, then after 30 s and 60 s more
        board.radio.in_range = True
        yield from board.wait(120, turn_ms=250)
        assert board.radio.connected

    board.run(script())
    assert "Network: cannot join plant: No network with that ssid" in board.console


def test_the_loop_is_not_stalled_for_wifi_while_an_output_is_closed(board):
    board.install(output1__inverted="true")

    def script():
        board.radio.connected = False
        yield from board.wait(60, turn_ms=250)
        assert board.world.outputs[board.wiring.outputs[0]]
        assert len(board.radio.attempts) == 1

    board.run(script())


def test_an_outgoing_connection_takes_nothing_until_it_stands(board, monkeypatch):
    board.power_on()
    from steelyard_firmware.circuitpython import sockets

    def poll(timeout_ms):
        assert timeout_ms == 0
        return [] if board.pool.sockets[0].connecting else [(0, 4)]

    poller = SimpleNamespace(register=lambda socket, events: None, poll=poll)
    monkeypatch.setattr(sockets, "select", SimpleNamespace(poll=lambda: poller, POLLOUT=4))
    connection, data = sockets.Outgoing(board.pool, "192.0.2.9", 1883), bytearray(b"abc")
    (socket,) = board.pool.sockets
    assert (connection.write(data, 1, 3), connection.readinto(data)) == (0, 0)
    socket.connecting = False
    assert (connection.write(data, 1, 3), socket.sent) == (2, [b"bc"])
    socket.peer_closed = True
    assert (connection.write(data, 1, 3), connection.readinto(data)) == (-1, -1)
    others = [sockets.Outgoing(board.pool, "192.0.2.9", 1883) for _ in range(8)]
    assert others[-1].write(data, 0, 3) == -1


def test_each_write_is_one_datagram(board):
    board.power_on()
    from steelyard_firmware.circuitpython.sockets import Datagrams

    assert Datagrams(board.pool, "192.0.2.9", 5000).write(bytearray(b"abc"), 0, 2) == 2
    (socket,) = board.pool.sockets
    assert (socket.destination, socket.sent) == (("192.0.2.9", 5000), [b"ab"])
