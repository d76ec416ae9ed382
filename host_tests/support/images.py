"""A cyclic master for a process image. Its layouts are written from the manuals."""

from struct import pack, unpack_from

from host_tests.support.bench import Bench
from steelyard.registers.images import open_image

# Each layout's `struct` format, and the names of what the master sends.
SENT = {
    "sat2weight": ("6iHHIiI", "zero p1 p2 p3 p4 p5 functions spare write value read"),
    "sat2weight-compact": ("IIiI", "functions write value read"),
    "laumas": ("HHHi", "enable command outputs exchange"),
    "laumas-can": ("HHi", "command outputs exchange"),
}
OPEN = {"lock.remote_calibration": True}


class Plc:
    """It holds its output data, as a PLC does, and is connected unless told otherwise."""

    def __init__(self, name, settings=None, kg=0, connected=True, calibrated=True, bench=None):
        self.bench = bench or Bench(settings, calibrated)
        self.name = name
        self.order = "<"
        self.data = {key: 0 for key in SENT[name][1].split()}
        if not bench:
            self.bench.load(kg)
        self.image = open_image(self.bench.transmitter.instrument, name)
        if connected:
            self.send()

    def frame(self):
        """After three bytes of a bus's header."""
        form, keys = SENT[self.name]
        return bytearray(b"hdr" + pack(self.order + form, *[self.data[k] for k in keys.split()]))

    def send(self, cyclic=True, **changes):
        assert all(key in self.data for key in changes)
        self.data.update(changes)
        self.image.consume(self.frame(), 3, cyclic)

    def read(self, form, offset):
        self.image.refresh()
        values = unpack_from(self.order + form, self.image.produced, offset)
        return values if len(values) > 1 else values[0]

    def power_cycle(self):
        """The transmitter's, while the PLC goes on."""
        self.bench.restart()
        self.bench.run(1.5)
        self.image = open_image(self.bench.transmitter.instrument, self.name)
