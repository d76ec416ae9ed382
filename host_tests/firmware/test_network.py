"""Wi-Fi and Ethernet, from main.py."""

import select
import socket
import sys

import pytest
from umodbus.client import tcp

from host_tests.firmware.fake_network import LAN8720, LEASE, W5500

WORKS = {"network.wifi_name": "works", "network.wifi_password": "open sesame"}
wireless = pytest.mark.parametrize("name", ["pico_w", "esp32"])


def address(board):
    return board.transmitter.instrument.board.network.address


def readable(connection, timeout_s=2):
    return bool(select.select([connection], [], [], timeout_s)[0])


def ask_over_tcp(board):
    request = tcp.read_holding_registers(1, 0, 2)
    with socket.create_connection(("127.0.0.1", board.tcp_port), 2) as client:
        client.sendall(request)
        for _ in board.wait(10):
            if readable(client, 0.01):
                break
            yield
        assert len(tcp.parse_response_adu(client.recv(99), request)) == 2


@wireless
def test_ports_work_when_wifi_comes_late_and_after_it_is_lost(world, usb, stock, name):
    board = stock(name)
    display = socket.socket(type=socket.SOCK_DGRAM)
    display.bind(("127.0.0.1", 0))
    udp = {"udp.protocol": "yh", "udp.host": "127.0.0.1", "udp.port": display.getsockname()[1]}

    def script():
        for _ in range(2):
            world.wifi.in_range = {}
            yield from board.wait(1)
            while readable(display, 0):
                display.recv(99)
            yield from board.wait(25, turn_ms=250)
            assert (address(board), readable(display, 0)) == ("", False)
            world.wifi.in_range = {"works": "open sesame"}
            yield from board.wait(45, turn_ms=500)
            assert (address(board), readable(display)) == (LEASE[0], True)
            yield from ask_over_tcp(board)

    with display:
        board.run(script(), WORKS | udp)
    assert usb.text.count("Network: up, at 192.0.2.50") == 2
    assert "cannot join works: it is not in range" in usb.text
    assert not world.wifi.dozes


@wireless
def test_a_wrong_password_is_reported_seldom_and_can_be_mended(world, usb, stock, name):
    board = stock(name)
    world.wifi.in_range = {"works": "another one"}

    def script():
        yield from board.wait(300, turn_ms=500)
        assert 5 <= world.wifi.joins <= 7
        board.transmitter.settings.update({"network.wifi_password": "another one"})
        yield from board.wait(7)
        assert address(board) == LEASE[0]

    board.run(script(), WORKS)
    assert "the password is wrong" in usb.text
    assert "sesame" not in usb.text


@wireless
def test_a_fixed_address_waits_for_the_reply_and_gives_way_to_dhcp_again(world, stock, name):
    board = stock(name)
    world.wifi.in_range = {"works": "open sesame"}

    def script():
        yield from board.wait(6)
        board.transmitter.settings.update({"network.address": "192.0.2.7"})
        yield from board.wait(1)
        assert address(board) == LEASE[0]
        yield from board.wait(6)
        assert world.wifi.fixed[:3] == (address(board), "255.255.255.0", "0.0.0.0")
        board.transmitter.settings.update({"network.address": "0.0.0.0"})
        yield from board.wait(7)
        assert address(board) == LEASE[0]

    board.run(script(), WORKS)


def test_with_no_name_nothing_is_joined(world, stock):
    board = stock("pico_w")
    board.run(board.wait(70, turn_ms=500))
    assert world.wifi.joins == 0


def test_a_driver_s_error_is_tried_again_and_is_no_fault_of_the_scale(world, usb, stock):
    board = stock("esp32")
    world.wifi.in_range = {"works": "open sesame"}
    world.wifi.failing = True

    def script():
        yield from board.wait(5)
        world.wifi.failing = False
        yield from board.wait(25, turn_ms=500)
        assert address(board) == LEASE[0]

    board.run(script(), WORKS)
    assert "Wifi Internal State Error" in usb.text


@pytest.mark.parametrize(
    ("name", "network"), [("pico", W5500), ("esp32_s3", W5500), ("esp32", LAN8720)]
)
def test_ethernet_serves_once_its_cable_is_plugged_in(world, stock, name, network):
    converter = {"chip": "hx711", "clock": 4, "data": 14, "fixed_rate_hz": 10}
    bare = {"lines": {}, "inputs": [], "outputs": [], "calibration_switch": None}
    board = stock(name, network=network, converter=converter, **bare)
    world.ethernet.plugged = False

    def script():
        yield from board.wait(2)
        assert address(board) == ""
        world.ethernet.plugged = True
        yield from board.wait(1)
        assert address(board) == "192.0.2.7"
        yield from ask_over_tcp(board)

    board.run(script(), {"network.address": "192.0.2.7"})
    assert not world.rp2 or world.ethernet.pins == (17, 20, 21)


def test_a_build_without_the_driver_says_so_and_weighs_on(usb, stock):
    board = stock("pico_w")
    del sys.modules["network"].WLAN
    board.run(board.wait(5))
    assert "no driver for wifi" in usb.text
    assert "Steelyard has started with faults: There is no network" in usb.text


class LwipSocket:
    """Writes as extmod/modlwip.c does, blocking or not."""

    def __init__(self, world):
        self._world = world
        self.full = self.closed = False
        self.recv_into = self.setblocking = lambda argument: None

    def write(self, buffer, offset, count):
        for _ in range(200):
            if self.closed:
                raise OSError(22, "EINVAL")
            if not self.full:
                self._world.wait(3000)
                return count
            for _ in range(50):
                self._world.wait(1000)
        raise OSError(12, "ENOMEM")

    def close(self):
        self.closed = True


def test_on_rp2_a_write_that_lwip_cannot_queue_costs_50_ms_and_not_a_reset(world, stock):
    board = stock("pico_w")

    def script():
        yield
        raw = LwipSocket(world)
        connection = board.transmitter.instrument.board.network.wrap(raw)
        assert [connection.write(bytearray(9), 0, 9) for _ in range(50)] == [9] * 50
        yield from board.wait(1)
        assert not raw.closed
        raw.full, before_ns = True, world.now_ns
        assert connection.write(bytearray(9), 0, 9) == -1
        assert world.now_ns - before_ns <= 51e6

    board.run(script())


@wireless
def test_the_web_page_is_served_from_flash(stock, name, monkeypatch, tmp_path):
    page = tmp_path / "page.http"
    page.write_bytes(b"HTTP/1.1 200 OK\r\n\r\n")
    monkeypatch.setattr("steelyard_firmware.WEB_PAGE", str(page))
    board = stock(name)

    def script():
        with socket.create_connection(("127.0.0.1", board.web_port), 2) as client:
            client.sendall(b"GET / HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
            yield from board.wait(2)
            assert client.recv(99) == page.read_bytes()

    board.run(script(), WORKS)
