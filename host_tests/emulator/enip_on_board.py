"""Runs on the emulated Pico: a scanner at 10 ms, behind stand-ins for a Pico W's network modules.

The test adds a call of `main`.
"""

import gc
import io
import sys
import time
from array import array

sent_us = array("i", [0] * 100)


class Socket(io.IOBase):
    """The scanner answers each of the adapter's packets with one of its own."""

    port = sent = answered = 0
    incoming = packet = reply = b""

    def __init__(self, *kind):
        pass

    def bind(self, address):
        self.port = address[1]

    def listen(self, backlog):
        self.port = -self.port

    def ioctl(self, request, events):
        return events if request == 3 and self.port == -44818 and Socket.calling else 0

    def accept(self):
        Socket.calling = False
        accepted = Socket()
        accepted.incoming = Socket.requests.pop(0)
        return accepted, ("127.0.0.1", 40000)

    def write(self, buffer, start, count):
        if Socket.requests:
            request = Socket.requests.pop(0)
            self.incoming = request[:4] + buffer[4:8] + request[8:]
        else:
            Socket.packet[6:10] = buffer[44:48]
        return count

    def sendto(self, data, address):
        sent_us[Socket.sent % 100] = time.ticks_us()
        Socket.sent += 1
        Socket.reply = data

    def readinto(self, buffer):
        data = self.incoming
        if data:
            data, self.incoming = data[: len(buffer)], data[len(buffer) :]
        elif self.port == 2222 and Socket.answered != Socket.sent:
            data = Socket.packet
            Socket.answered = Socket.sent
            data[10] = data[18] = Socket.sent & 0xFF
            data[11] = data[19] = Socket.sent >> 8
        for at in range(len(data)):
            buffer[at] = data[at]
        return len(data) or None

    setsockopt = setblocking = close = __init__


class Modules:
    """`socket`, `network` and its interface in one."""

    AF_INET = SOCK_STREAM = SOCK_DGRAM = SOL_SOCKET = SO_REUSEADDR = STA_IF = PM_NONE = 0
    socket = Socket

    def getaddrinfo(self, host, port, family):
        return [((host, port),)]

    def WLAN(self, kind):
        return self

    def config(self, *args, **kwargs):
        return b"abcdef"

    def isconnected(self):
        return True

    def ifconfig(self):
        return ("127.0.0.1",)

    active = ipconfig = disconnect = config


def run(transmitter, packets):
    while packets > 0:
        before = Socket.sent
        transmitter.step()
        packets -= Socket.sent - before
        assert not transmitter.instrument.errors


def intervals(count):
    times = [sent_us[(Socket.sent - 1 - n) % 100] for n in range(count + 1)]
    return [time.ticks_diff(times[n], times[n + 1]) for n in range(count)]


def exercise(transmitter, steps):
    run(transmitter, 120)  # until all that it needs is loaded, and the collector is at rest
    began = gc.mem_alloc()
    run(transmitter, 33)  # counting the heap makes the first ones late
    allocated = gc.mem_alloc() - began
    gaps = intervals(30)
    print("connection:", allocated, sum(gaps) // 30, max(gaps))
    for name, data, at in steps:
        run(transmitter, 2)
        Socket.packet[24:] = data
        first = Socket.sent
        for _ in range(6):  # one turn can send many
            run(transmitter, 1)
        value = int.from_bytes(Socket.reply[20 + at : 24 + at], "little")
        print(name, value, max(intervals(Socket.sent - first)))


def main(requests, idle, steps):
    Socket.requests, Socket.packet, Socket.calling = requests, bytearray(idle), False
    sys.modules["socket"] = sys.modules["network"] = Modules()
    from steelyard_firmware.micropython.console import Console
    from steelyard_firmware.micropython.interjector import Interjector
    from steelyard_firmware.micropython.stack import Stack
    from steelyard_firmware.micropython.start import start

    console = Console()
    board, transmitter = start(console, Stack())
    interjector = Interjector(transmitter, None)
    try:
        transmitter.step()
        for look in range(1, 4):  # the link comes up without waiting for it
            transmitter.instrument.chores[0](board.ticks_us() + look * 600_000)
        Socket.calling = True
        while not (transmitter.scale.reading.stable and Socket.sent):
            transmitter.step()
            assert not transmitter.instrument.errors
            assert time.ticks_ms() < 6000
        exercise(transmitter, steps)
    finally:
        interjector.close()
        while console.send():
            pass
