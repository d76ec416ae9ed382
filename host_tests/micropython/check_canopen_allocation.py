"""A CANopen master's cycle, with the heap locked."""

import micropython

from host_tests.support.canopen import CanBench
from steelyard.protocols.fieldbus.canopen import REMOTE
from steelyard_firmware.drivers.mcp2515 import MCP2515


class Chip:
    """As little of an MCP2515 as gives the same frames for ever, one for each turn."""

    def __init__(self, frames):
        self.frames = [
            bytes((0, n >> 3 & 0xFF, n << 5 & 0xFF | (0x10 if n & REMOTE else 0), 0, 0, len(data)))
            + data
            for n, data in frames
        ]
        self.at = self.sent = self.waiting = self.enabled = 0

    def write_readinto(self, out, into):
        instruction = out[0]
        if instruction == 0x02:
            self.enabled = 0x23
        elif instruction == 0x03:
            into[2] = self.enabled
            into[3] = self.waiting
            into[4] = 0
            into[5] = 0 if self.enabled else 0x80
        elif instruction == 0x90:
            frame = self.frames[self.at % len(self.frames)]
            for n in range(len(frame)):
                into[n] = frame[n]
            self.at += 1
            self.waiting = 0
        elif instruction == 0xA0:
            into[1] = 0
        elif instruction & 0xF8 == 0x80:
            self.sent += 1


def test_pdos_guarding_and_sdo_reads_allocate_nothing_from_the_driver_up():
    read = b"\x40\x00\x41\x01\0\0\0\0"
    cycle = [(0x205, bytes(8)), (0x80, b""), (REMOTE | 0x705, b""), (0x605, read)]
    chip = Chip([(0, b"\1\5")] + cycle)
    can = MCP2515(chip, bool, lambda: not chip.waiting, 16)
    bench = CanBench(None, can)
    bench.load(2)
    (port,) = [part for part in bench.transmitter._parts if part.name == "canopen"]
    for turn in range(205):
        if turn == 5:
            chip.sent = 0
            micropython.heap_lock()
        bench.reading.gross = bench.reading.weight = turn
        chip.waiting = 1
        can.interrupted(None)
        port.poll(bench.time_us + turn * 4000)
    micropython.heap_unlock()
    assert chip.sent == 40 * (2 + 2)
