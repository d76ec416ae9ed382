"""With the heap locked, the weight screen is refreshed and the weight is published."""

import micropython

from host_tests.support.fakes import FakeConnection
from host_tests.support.panel import PanelBench
from steelyard.ticks import MASK
from steelyard_firmware.drivers.ssd1306 import SSD1306


class Sink:
    def __init__(self):
        self.count = 0

    def writeto(self, address, message):
        self.count += 1

    def write(self, buffer, start, end):
        self.count += 1
        return end - start


def test_a_changing_weight_is_shown_and_published_without_allocating():
    bus, broker, connection = Sink(), Sink(), FakeConnection()
    bench = PanelBench({"mqtt.gap_ms": 100}, SSD1306(bus, 0x3C, 64))
    connection.incoming = b"\x20\x02\x00\x00"
    bench.network.connect = lambda host, port: connection
    bench.settings.update({"mqtt.host": "127.0.0.1"})
    bench.run(1, 500)
    connection.readinto, connection.write = lambda buffer: 0, broker.write
    client = bench.transmitter._parts[-1]
    now = bench.time_us
    bus.count = 0
    micropython.heap_lock()
    try:
        for turn in range(10_000):
            now = (now + 500) & MASK
            bench.reading.weight = turn * 7 - 30_000
            bench.panel.poll(now)
            client.poll(now)
    finally:
        micropython.heap_unlock()
    assert bus.count > 1000
    assert broker.count == 50
