"""The MCP2515 driver against the chip's model, alone and under the whole transmitter."""

import random

import pytest

from host_tests.firmware.fakes import World
from host_tests.support.canopen import CanBench
from steelyard.protocols.fieldbus.canopen import ABSENT, BUS_OFF, NO_FRAME, OVERRUN, PASSIVE, REMOTE
from steelyard.settings.schema.canopen import BAUDS
from steelyard_firmware.drivers.mcp2515 import MCP2515
from steelyard_tools.emulator.bench import Violation
from steelyard_tools.emulator.mcp2515 import Frame, MCP2515Model

CS, INT = 17, 20
USUAL = [0, 0x605, 0x705, 0x80, 0x205]


class Wired:
    def __init__(self, crystal_mhz=8, baud=125_000):
        self.world = world = World()
        world.put(CS, 1)
        self.chip = MCP2515Model(world, CS, INT, crystal_mhz, baud)
        world.wait(1000)
        self.can = MCP2515(
            self, lambda high: world.put(CS, high), lambda: world.get(INT), crystal_mhz
        )

    def write_readinto(self, out, into):
        into[:] = bytes(self.chip.exchange(byte) for byte in out)

    def check(self, times=1):
        for _ in range(times):
            self.world.wait(10_000)
            trouble = self.can.check(self.world.ticks_us())
        return trouble

    def join(self, identifiers=USUAL):
        self.can.open(self.chip.baud, identifiers)
        assert self.check(2) == 0
        assert self.chip.on_bus
        return self

    def received(self):
        frames, data = [], bytearray(8)
        while (frame := self.can.receive(data)) != NO_FRAME:
            frames.append((frame & 0xFFF, bytes(data[: frame >> 12])))
        return frames


@pytest.mark.parametrize("crystal_mhz", [8, 10, 12, 16, 20])
def test_each_rate_is_exact_or_refused(crystal_mhz):
    lacking = {8: [800, 1000], 10: [800, 1000], 12: [800, 1000], 16: [], 20: [800]}
    refused = []
    for baud in BAUDS:
        wired = Wired(crystal_mhz, baud)
        try:
            assert 0.75 <= wired.join().chip.sample_point <= 0.875
        except ValueError:
            refused.append(baud // 1000)
            assert not wired.chip.on_bus
    assert refused == lacking[crystal_mhz]


def test_the_model_objects_to_another_rate():
    wired = Wired()
    wired.can.open(250_000, USUAL)
    with pytest.raises(Violation, match="joined a bus of 125000"):
        wired.check(2)


def test_frames_of_every_kind_are_received_and_other_nodes_are_not():
    wired = Wired().join([*USUAL, 0x77F])
    for frame, expected in (
        (Frame(0x80), [(0x80, b"")]),
        (Frame(0x77F, b"\5"), [(0x77F, b"\5")]),
        (Frame(0x705, remote=True), [(REMOTE | 0x705, b"")]),
        (Frame(0x605, b"12345678", dlc=15), [(0x605, b"12345678")]),
        (Frame(0x605 << 18, b"12345678", extended=True), []),
        (Frame(0x606, b"12345678"), []),
        (Frame(0x1FF), []),
    ):
        wired.chip.deliver(frame)
        assert wired.received() == expected, frame


def test_any_identifiers_pass_the_filters_and_the_same_ones_cause_no_reset():
    generator = random.Random(1)
    wired = Wired()
    for count in range(1, 14):
        identifiers = generator.sample(range(0x800), count)
        resets = wired.join(identifiers).chip.resets
        assert wired.join(identifiers).chip.resets == resets
        for identifier in identifiers:
            wired.chip.deliver(Frame(identifier, b"\xff\xff"))
            assert wired.received() == [(identifier, b"\xff\xff")]


def test_frames_keep_their_order_wherever_they_come_between_instructions():
    generator = random.Random(2)
    wired = Wired().join()
    delivered, received = [], []

    def perhaps_deliver():
        room = wired.chip.registers[0x2C] & 3 != 3 and len(delivered) - len(received) < 16
        if generator.random() < 0.3 and room:
            delivered.append((0x205, len(delivered).to_bytes(2, "big")))
            wired.chip.deliver(Frame(*delivered[-1]))

    wired.chip.after_instruction = perhaps_deliver
    for _ in range(500):
        perhaps_deliver()
        perhaps_deliver()
        received += wired.received()
    assert len(received) > 500
    assert (received, wired.can.check(0)) == (delivered, 0)


def test_a_burst_fits_with_the_interrupt_and_a_stall_loses_frames_and_says_so():
    wired = Wired().join()
    for interrupts, count, kept in ((True, 16, 16), (True, 20, 16), (False, 2, 2), (False, 3, 2)):
        for n in range(count):
            wired.chip.deliver(Frame(0x205, bytes([n])))
            if interrupts:
                wired.can.interrupted(None)
        assert wired.received() == [(0x205, bytes([n])) for n in range(kept)]
        assert (wired.check(), wired.check()) == (OVERRUN * (kept < count), 0)


def test_an_interrupt_in_the_middle_of_an_instruction_waits_for_its_end():
    wired = Wired().join()
    exchange = wired.chip.exchange
    frames = [Frame(0x80)] * 2

    def interrupted_exchange(byte):
        if frames:
            wired.chip.deliver(frames.pop())
        wired.can.interrupted(None)
        return exchange(byte)

    wired.chip.exchange = interrupted_exchange
    assert wired.can.send(0x185, bytearray(b"ab"), 2)
    assert wired.world.get(INT)
    wired.check()
    assert (wired.chip.sent, wired.received()) == ([Frame(0x185, b"ab")], [(0x80, b"")] * 2)


def test_frames_go_out_in_order_or_are_discarded():
    wired = Wired().join()
    frames = [Frame(0x7FF - n, bytes(range(n % 9))) for n in range(30)]
    for frame in frames:
        while not wired.can.send(frame.identifier, bytearray(frame.data), len(frame.data)):
            wired.world.wait(300)
    wired.check()
    assert wired.chip.sent == frames
    wired.chip.acknowledged = False
    assert [wired.can.send(0x185, bytearray(8), 8) for _ in range(4)] == [True] * 3 + [False]
    assert wired.check() == PASSIVE
    wired.can.discard()
    wired.chip.acknowledged = True
    wired.check()
    assert wired.chip.sent == frames


def test_a_bus_off_between_two_checks_is_not_missed():
    wired = Wired().join()
    wired.chip.set_bus_off(True)
    wired.can.interrupted(None)
    wired.chip.set_bus_off(False)
    assert (wired.check(), wired.check()) == (BUS_OFF, 0)


@pytest.mark.parametrize("reads_as", [0x00, 0x03, 0x80, 0xFF])
def test_a_missing_chip_gives_no_frames_and_is_found_when_it_comes(reads_as):
    wired = Wired()
    wired.chip.missing = reads_as
    wired.can.open(125_000, USUAL)
    assert wired.check(20) == ABSENT
    wired.world.drive(INT, False)
    assert (wired.received(), wired.can.send(0x185, bytearray(8), 8)) == ([], False)
    wired.chip.missing = None
    assert wired.check(15) == 0
    wired.can.close()
    assert not wired.chip.on_bus


class Transmitter:
    def __init__(self, settings=None):
        self.wired = Wired()
        self.chip = self.wired.chip
        self.bench = CanBench(settings, self.wired.can)

    def run(self, ms, *frames):
        for frame in frames:
            self.chip.deliver(frame)
        for _ in range(ms):
            self.wired.world.wait(1000)
            self.bench.run(0.001, 1000)
        sent, self.chip.sent = self.chip.sent, []
        return [(frame.identifier, frame.data[:2].hex()) for frame in sent]

    def drive_an_output(self):
        assert self.run(1000) == [(0x705, "00")]
        self.run(5, Frame(0, b"\1\5"))
        assert len(self.run(5, Frame(0x205, bytes([0, 0, 1, 0, 0, 0, 0, 0])), Frame(0x80))) == 2
        assert self.bench.pins.outputs & 1
        return self


def test_the_node_comes_back_from_a_bus_off_and_from_a_chip_that_lost_power():
    node = Transmitter({"output1.function": "remote"}).drive_an_output()
    node.chip.set_bus_off(True)
    assert node.run(100) == []
    assert not node.bench.pins.outputs & 1
    node.chip.set_bus_off(False)
    assert node.run(400) == [(0x85, "4081"), (0x85, "0000")]
    node.chip.power_on()
    assert node.run(60) == [(0x705, "00")]


def test_no_old_weight_goes_out_when_a_cut_cable_is_mended():
    node = Transmitter({"output1.function": "remote", "canopen.timeout_ms": 500}).drive_an_output()
    node.chip.acknowledged = False
    node.run(600, Frame(0x80))
    assert not node.bench.pins.outputs & 1
    node.chip.acknowledged = True
    assert node.run(400) == [(0x85, "2081"), (0x85, "0000")]


def test_a_write_that_changes_the_filters_is_answered_once_they_are_in_force():
    node = Transmitter()
    node.run(50)
    node.chip.deliver(Frame(0x605, bytes.fromhex("23 1610 01 64007f00")))
    assert any(node.run(1) == [(0x585, "6016")] for _ in range(40))
    assert node.run(200, Frame(0x77F, b"\5")) == [(0x85, "3081")]


def test_a_rate_that_the_crystal_lacks_is_logged():
    node = Transmitter({"canopen.baud": 1_000_000})
    assert node.run(50) == []
    assert node.bench.logged == [
        "There is no CANopen: an MCP2515 with a crystal of 8 MHz cannot run at 1000000 baud"
    ]
