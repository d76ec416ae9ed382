"""The checkout's Transmitter on CPython as a tour's target, to test the tour itself quickly.

Nothing takes it any time, unless a test calls `stall`.
"""

import tempfile
import traceback
from collections import deque

from host_tests.support.fakes import MemoryStore
from steelyard.settings import text
from steelyard.settings.settings import Settings
from steelyard.ticks import MASK
from steelyard.transmitter import Transmitter
from steelyard.ui.panel.panel import KEYS, Panel
from steelyard.weighing.converter import NO_SAMPLE
from steelyard_firmware.witness import Witness
from steelyard_tools.tour import network as net
from steelyard_tools.tour.target import Character, Edge, Heap, Sample
from steelyard_tools.web import build

TURN_US = 500


class Wire:
    """Both ends of a serial line."""

    def __init__(self, board):
        self._board = board
        self._to_board = deque()
        self._from_board = deque()

    def set_format(self, baud, form):
        self._char_ms = 11_000 / baud

    def send(self, data):
        now = self._board.now_ms
        self._to_board += [(now + (n + 1) * self._char_ms, byte) for n, byte in enumerate(data)]
        return self._to_board[-1][0]

    def take(self):
        taken = []
        while self._from_board and self._from_board[0].end_ms <= self._board.now_ms:
            taken.append(self._from_board.popleft())
        return taken

    def configure(self, baud, bits, parity, stop_bits):
        pass

    def readinto(self, buffer):
        count = 0
        while count < len(buffer) and self._to_board and self._to_board[0][0] <= self._board.now_ms:
            buffer[count] = self._to_board.popleft()[1]
            count += 1
        return count

    def write(self, buffer, start, end):
        at = self._from_board[-1].end_ms if self.sending() else self._board.now_ms
        for byte in buffer[start:end]:
            self._from_board.append(Character(byte, at, at + self._char_ms))
            at += self._char_ms
        return end - start

    def sending(self):
        return bool(self._from_board) and self._from_board[-1].end_ms > self._board.now_ms


class Usb:
    def __init__(self):
        self.to_board = bytearray()
        self.from_board = bytearray()

    def send(self, data):
        self.to_board += data

    def take(self):
        taken, self.from_board = bytes(self.from_board), bytearray()
        return taken

    def readinto(self, buffer):
        count = min(len(buffer), len(self.to_board))
        buffer[:count] = self.to_board[:count]
        del self.to_board[:count]
        return count

    def write(self, buffer, start, end):
        self.from_board += buffer[start:end]
        return end - start


class Socket:
    """A connection, a listener or a mailbox."""

    peer = "127.0.0.1"

    def __init__(self, network, kind=1, handle=None):
        self._network = network
        self._handle = handle or network.tell(net.OPEN, 0, kind, b"")

    def tell(self, operation, number=0, data=b""):
        return self._network.tell(operation, self._handle, number, bytes(data))

    def accept(self):
        handle = self.tell(net.ACCEPT)
        return Socket(self._network, handle=handle) if handle > 0 else None

    def readinto(self, buffer):
        data = self._network.fetch(self._handle, len(buffer))
        if isinstance(data, int):
            return 0 if data == -11 else -1
        buffer[: len(data)] = data
        return len(data) or -1

    def write(self, buffer, start, end):
        return max(-1, self.tell(net.WRITE, 0, buffer[start:end]))

    def receive(self, size):
        port = self.tell(net.SENDER)
        return (self._network.fetch(self._handle, size), (self.peer, port)) if port > 0 else None

    def locate(self, host, port):
        return host, port

    def send(self, data, destination):
        self.tell(net.WRITE, destination[1], data)

    def close(self):
        self.tell(net.CLOSE)
        self._handle = 0


class Interface:
    max_clients = 3
    mac = bytes(6)
    address = "127.0.0.2"

    def __init__(self, network):
        self._network = network

    def addresses(self):
        return self.address, "255.0.0.0", "0.0.0.0"

    def attach(self, settings, add_chore):
        pass

    def _open(self, kind, *operations):
        socket = Socket(self._network, kind)
        for operation in operations:
            if socket.tell(*operation) < 0:
                raise OSError(operation)
        return socket

    def listen(self, port):
        return self._open(1, (net.BIND, port), (net.LISTEN, 0))

    def mailbox(self, port):
        return self._open(2, (net.BIND, port))

    def connect(self, host, port):
        return self._open(1, (net.CONNECT, port))

    def datagrams_to(self, host, port):
        return self._open(2, (net.CONNECT, port))


class Chip:
    counts_per_mvv = 2147484
    rate_hz = 80
    settle_samples = 4
    depth = 64

    def __init__(self, converted):
        self._converted = converted

    def read(self, now):
        return self._converted.popleft() if self._converted else NO_SAMPLE

    def reset(self, now):
        pass

    def select_rate(self, rate_hz):
        pass


class Board:
    more_chips = ()
    dac = can = pulses = None
    unique_id = b"\xe6\x60\x38\xb7\x13\x4a\x2b\x2f"

    def __init__(self, target):
        self._target = target
        self.pins = self
        self.store = MemoryStore()
        self.chip = Chip(target.converted)
        self.lines = target.lines
        self.network = target.network and Interface(target.network)
        self.inputs = self.outputs = self.keys = 0
        self.switch = False
        self.edges = []

    def ticks_us(self):
        return self._target.now_us & MASK

    def calibration_switch(self):
        return self.switch

    def witness(self):
        return Witness()

    def log(self, message, error=None):
        lines = [message + "\n", *(traceback.format_exception(error) if error else ())]
        self._target.console.from_board += "".join(lines).encode()

    def read_inputs(self):
        return self.inputs

    def write_outputs(self, closed):
        for n in range(9):
            if (closed ^ self.outputs) >> n & 1:
                self.edges.append(Edge(self._target.now_ms, n + 1, bool(closed >> n & 1)))
        self.outputs = closed


class HostTarget:
    resets = samples_missed = 0
    heap_probe_disturbs = False
    can = None

    def __init__(self, wiring, settings, heap_bytes=None):
        self.wiring = wiring
        self.now_us = self._stalled_until_us = self._converted_us = 0
        self.console = Usb()
        self.lines = {port: Wire(self) for port in wiring.lines}
        self.network = wiring.network and net.Network(lambda: self.now_ms, lambda ready: None)
        self.converted = deque()
        self.board = Board(self)
        self._counts = 0
        self._samples, self._erases = [], []
        stored = Settings(self.board.store)
        text.apply(stored, settings.items())
        stored.save()

    @property
    def now_ms(self):
        return self.now_us / 1000

    def start(self):
        self.transmitter = transmitter = Transmitter(self.board)
        transmitter.serve_console(self.console)
        if self.network:
            self._page = tempfile.NamedTemporaryFile()  # noqa: SIM115
            self._page.write(build.reply())
            self._page.flush()
            transmitter.serve_web(self.board.network, self._page.name)
        if self.wiring.panel:
            display = Display()
            transmitter.add_part(Panel(transmitter.instrument, display, lambda: self.board.keys))

    def stall(self, duration_ms, erasing=False):
        self._stalled_until_us = self.now_us + duration_ms * 1000
        if erasing:
            self._erases.append((self.now_ms, self.now_ms + duration_ms))

    def run_for(self, duration_ms):
        for _ in range(round(duration_ms * 1000 / TURN_US)):
            self.now_us += TURN_US
            if self.now_us - self._converted_us >= 12_500:
                self._converted_us = self.now_us
                self.converted.append(self._counts)
                self._samples.append(Sample(self.now_ms, self._counts))
            if self.now_us >= self._stalled_until_us:
                self.transmitter.step()

    def set_counts(self, counts):
        self._counts = counts

    def take_samples(self):
        taken, self._samples = self._samples, []
        return taken

    def take_edges(self):
        taken, self.board.edges = self.board.edges, []
        return taken

    def take_erases(self):
        taken, self._erases = self._erases, []
        return taken

    def set_input(self, number, closed):
        self.board.inputs = self.board.inputs & ~(1 << number - 1) | closed << number - 1

    def set_calibration_switch(self, closed):
        self.board.switch = closed

    def set_key(self, key, down):
        self.board.keys = down << KEYS.index(key)

    def heap(self):
        return Heap(100_000, 50_000)


class Display:
    def send(self, cells):
        return False
