"""Runs on MicroPython: every port at once, on loopback sockets and a fake clock."""

import gc
import socket
import sys

from host_tests.abuse.soak_clients import (
    batch_master,
    bound,
    broker,
    browser,
    can_master,
    command_master,
    console_user,
    rtu_master,
    scanner,
    tcp_master,
)
from host_tests.support.fakes import MemoryStore
from steelyard.settings.envelope import wrap
from steelyard.settings.settings import Settings
from steelyard.ticks import MASK
from steelyard.transmitter import Transmitter
from steelyard.weighing.converter import NO_SAMPLE
from steelyard_firmware.memory import Memory, free_bytes, used_bytes
from steelyard_firmware.micropython.net.sockets import SocketNetwork
from steelyard_firmware.paging.pager import relieve
from steelyard_tools.sim.terminals import Terminals

_PERIOD_US = 12_500
_POLL_US = 100  # what each look at the clock costs, of which a turn has one for each part
_QUIET_S = 280  # longer than two ticks can be compared for
_WORKFLOW = """
def count(io):
    while True:
        yield io.until(lambda: io.stable and io.gross > 500)
        io.p[9] += 1
        io.show(io.format(io.gross))
        yield io.wait(300)
WORKFLOWS = [count]
"""


class Chip:
    """A load that comes and goes. It counts the samples that find its queue full."""

    counts_per_mvv = 2147484
    settle_samples = 4
    depth = 8
    rate_hz = 80

    def __init__(self):
        self.made = self.waiting = self.overrun = self.deepest = self._due_us = 0

    def select_rate(self, rate_hz):
        pass

    reset = select_rate

    def advance(self, us):
        self._due_us += us
        while self._due_us >= _PERIOD_US:
            self._due_us -= _PERIOD_US
            self.made += 1
            self.overrun += self.waiting == self.depth
            self.waiting = min(self.depth, self.waiting + 1)
            self.deepest = max(self.deepest, self.waiting)

    def read(self, now):
        if not self.waiting:
            return NO_SAMPLE
        self.waiting -= 1
        return 107_374 + (self.made >> 9 & 3) * 500_000 + self.made * 7919 % 61


class Line:
    def __init__(self):
        self._incoming = self._sent = b""

    def configure(self, *form):
        pass

    def sending(self):
        return False

    def readinto(self, buffer):
        count = min(len(buffer), len(self._incoming))
        if count:
            buffer[:count] = self._incoming[:count]
            self._incoming = self._incoming[count:]
        return count

    def write(self, buffer, start, end):
        self._sent = self._sent[-40:] + buffer[start:end]
        return end - start

    def say(self, data):
        self._incoming += data

    def hear(self):
        sent, self._sent = self._sent, b""
        return sent


class Can:
    def __init__(self):
        self._incoming = []
        self._sent = b""

    def open(self, *arguments):
        pass

    discard = close = open

    def check(self, now):
        return 0

    def receive(self, data):
        if not self._incoming:
            return -1
        frame = self._incoming.pop(0)
        data[: len(frame[1])] = frame[1]
        return frame[0] | len(frame[1]) << 12

    def send(self, identifier, data, length):
        self._sent = self._sent[-40:] + identifier.to_bytes(2, "big") + data[:length]
        return True

    def say(self, frame):
        self._incoming.append(frame)

    hear = Line.hear


class Board:
    more_chips = ()
    unique_id = b"\1\2"

    def __init__(self):
        self.chip = Chip()
        self.pulses = self
        self.can = Can()
        self.store = MemoryStore()
        self.pins = self.dac = Terminals()
        self.lines = {"com0": Line(), "com1": Line(), "com2": Line()}
        self.network = SocketNetwork("127.0.0.1", 4)
        self.now = MASK - 1_000_000
        self.wraps = 0

    def ticks_us(self):
        return self.spend(_POLL_US)

    def spend(self, us):
        self.wraps += self.now + us > MASK
        self.now = self.now + us & MASK
        self.chip.advance(us)
        return self.now

    def count(self):
        return self.chip.made * 12 & 0xFFFF

    def witness(self):
        from steelyard_firmware.witness import Witness

        return Witness()

    def calibration_switch(self):
        return False

    def log(self, message, error=None):
        if error:
            sys.print_exception(error)
            sys.exit(1)


def _talkers(transmitter, board, scanner_port, tally):
    """A client for each port that the settings open."""
    settings = transmitter.settings
    talkers = {
        "com0": rtu_master(board.lines["com0"], settings["com0.profile"]),
        "com1": command_master(board.lines["com1"], settings),
    }
    if settings.changed("batch"):
        talkers["com0"] = batch_master(board.lines["com0"])
    for name in ("tcp", "tcp, second"):
        talkers[name] = tcp_master(settings["tcp.port"], settings["tcp.profile"], tally)
    console = Line()
    transmitter.serve_console(console)
    talkers["console"] = console_user(console)
    if settings.changed("web.password_hash"):
        transmitter.serve_web(board.network, "page")
        talkers["web"] = browser(settings["web.port"], tally)
    if settings.changed("mqtt.host"):
        talkers["mqtt"] = broker(settings["mqtt.port"], tally)
    if settings.changed("enip.enabled"):
        ports = settings["enip.port"], settings["enip.io_port"], scanner_port
        talkers["enip"] = scanner(*ports, tally=tally)
    if settings.changed("canopen.enabled"):
        talkers["can"] = can_master(board.can)
    return talkers


def _free():
    relieve()
    return gc.mem_free()


def soak(requests, rounds, quiet_spells, values, scanner_port):
    """A round's free heap is the most that was seen, since requests under way hold some.

    The first rounds are each followed by minutes without a request.
    """
    memory = Memory()
    # This file's own names bring the runtime's table of them to where it doubles, in mid-start.
    for number in range(200):
        hasattr(memory, f"_{number}")
    board = Board()
    Settings(board.store).update(values, urgent=True)
    board.store.files["workflows"] = wrap(1, {"name": "count.py", "source": _WORKFLOW})
    transmitter = Transmitter(board)
    tally = {"connections": 0, "vanished": 0, "silences": 0}
    talkers = _talkers(transmitter, board, scanner_port, tally)
    datagrams = bound(socket.SOCK_DGRAM, values["udp.port"])
    transmitter.step()
    values.clear()
    memory.begin(used_bytes() + free_bytes(), board.ticks_us)
    transmitter.after_outputs = memory.tend
    while not transmitter.scale.reading.valid:
        transmitter.step()

    answered = dict.fromkeys(talkers, 0)
    step = transmitter.step
    free = [0] * rounds
    total = 0
    for n in range(rounds):
        while total < requests * (n + 1) // rounds:
            step()
            for name in talkers:
                if next(talkers[name]):
                    answered[name] += 1
                    total += 1
                    if not total & 127:
                        free[n] = max(free[n], _free())
        if n < quiet_spells:
            tally["silences"] += 1
            for _ in range(_QUIET_S * 1_000_000 // 50_000):
                board.spend(49_000)
                step()
        assert transmitter.scale.reading.valid
    assert board.lines["com2"].hear()
    assert datagrams.recv(64)
    tally["answered"] = answered
    tally["requests"] = total
    tally["free"] = free
    tally["samples"] = board.chip.made
    tally["lost"] = board.chip.overrun + transmitter.scale.converter.lost
    tally["errors"] = transmitter.instrument.errors
    tally["wraps"] = board.wraps
    return tally
