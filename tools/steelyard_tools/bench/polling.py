"""Times a Modbus server's replies on an emulated bus."""

import random
import struct
from dataclasses import dataclass

from steelyard.protocols.modbus.crc import crc16
from steelyard_tools.emulator.rig import Rig


def request(address: int, count: int) -> bytes:
    body = struct.pack(">BBHH", 1, 3, address, count)
    return body + struct.pack("<H", crc16(bytearray(body), 0, len(body)))


def answers(reply: bytes, count: int) -> bool:
    return len(reply) == 5 + 2 * count and not crc16(bytearray(reply), 0, len(reply))


def read(rig: Rig, address: int, count: int) -> int:
    """The registers as one unsigned number."""
    reply = rig.buses["com0"].exchange(request(address, count), timeout_ms=1000)
    if not answers(reply, count):
        raise RuntimeError(f"the reply to a read of register {address} was {reply.hex(' ')}")
    return int.from_bytes(reply[3:-2], "big")


@dataclass(frozen=True)
class Latency:
    """From the end of the request's last byte to the start of the reply's first, in ms."""

    median: float
    worst: float


def latency(rig: Rig, count: int, polls: int, address: int = 0) -> Latency:
    bus = rig.buses["com0"]
    pauses = random.Random(count)
    read(rig, address, count)
    times = []
    for _ in range(polls):
        rig.pico.run_for(pauses.uniform(1, 5))  # so that polls meet every phase of the loop
        read(rig, address, count)
        times.append((bus.characters[0].start_ns - bus.sent_ns) / 1e6)
    return Latency(sorted(times)[polls // 2], max(times))
