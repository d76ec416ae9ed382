"""A transmitter under a conveyor: 12 m of belt, a weigh length of 1 m and a pulse a millimetre."""

import gc
import math
import struct

from host_tests.support.bench import Bench
from host_tests.support.master import Master
from steelyard.ui.api import Api

KG = 10**12  # nanograms
RAMSEY = {"com0.protocol": "modbus-rtu", "com0.profile": "ramsey"}
_SETTINGS = {"application.kind": "belt", "com0.protocol": "off", "com1.protocol": "off"}

_newest = []


class BeltBench(Bench):
    """`load_kg` is a number, or a function of the travel. It takes 20 samples a second."""

    forced_count = None

    def __init__(self, settings=None, speed=1.5, load_kg=0, sensor=True, travel_m=0, **options):
        self.speed = speed
        self.load_kg = load_kg
        self.uneven_kg = 0
        self.travel_m = travel_m
        self.true_kg = 0
        self.pulses = self if sensor else None
        settings = dict(_SETTINGS, **(settings or {}))
        self._make_room()
        super().__init__(settings, rate=20, kg=self._weigh, **options)
        self.run(0.6)

    def restart(self):
        self._make_room()
        super().restart()

    def _make_room(self):
        """A Pico's heap has room for one transmitter, so the last bench loses its own."""
        for bench in _newest:
            bench.transmitter = bench.control = bench.settings = bench.scale = None
        _newest[:] = [self]
        if hasattr(gc, "mem_free"):
            gc.collect()

    def count(self):
        if self.forced_count is not None:
            return self.forced_count
        return int(self.travel_m * 1000 + 0.5) & 0xFFFF

    def _weigh(self, seconds):
        material = self.load_kg(self.travel_m) if callable(self.load_kg) else self.load_kg
        self.travel_m += self.speed / 20
        self.true_kg += material * self.speed / 20
        return material + self.uneven_kg * math.sin(2 * math.pi * self.travel_m / 12)

    @property
    def belt(self):
        return self.transmitter.instrument.applications.running

    def total(self, which=0):
        return self.belt.ledger.totals[which].number() / KG

    def gain(self, seconds):
        """The kilograms totalled in that time."""
        before = self.total()
        self.run(seconds)
        return self.total() - before

    def set(self, changes):
        self.settings.update(changes)
        self.run(0.2)

    def press(self, number):
        for closed in (1, 0):
            self.pins.inputs = self.pins.inputs & ~(1 << number - 1) | closed << number - 1
            self.run(0.3)

    def call(self, operation, physical=True, **request):
        return Api(self.transmitter.instrument, physical).call(operation, request)

    def operate(self, name, **values):
        self.call("operate", name=name, values=values)

    def shown(self):
        """The view, with its figures by name."""
        view = self.call("application")
        return dict(view["figures"], state=view["state"], alarm=view["alarm"])

    def figure(self, name):
        return float(self.shown()[name].split()[0])


def near(value, expected, share=0.001):
    return abs(value - expected) <= abs(expected) * share


class Ramsey(Master):
    """Registers go by their numbers in the maker's list."""

    def __init__(self, settings=None, **options):
        self.bench = BeltBench(dict(RAMSEY, **(settings or {})), **options)
        super().__init__(self.bench)

    def get(self, number):
        return self.word(number - 1)

    def put(self, number, value):
        return self.write_word(number - 1, value)

    def _low_first(self, number, layout):
        count = struct.calcsize(layout) // 2
        words = self.read(number - 1, "<" + "H" * count)
        words = [word >> 8 | word << 8 & 0xFFFF for word in words]
        return struct.unpack(layout, struct.pack("<" + "H" * count, *words))[0]

    def real(self, number):
        return self._low_first(number, "<f")

    def double(self, number):
        return self._low_first(number, "<d")

    def integer(self, number):
        return self._low_first(number, "<i")

    def put_real(self, number, value, layout="<f"):
        return self.write(number - 1, ">HH", *struct.unpack("<HH", struct.pack(layout, value)))

    def done(self, code):
        """Whether a write was acknowledged, and also carried out."""
        return (code, self.get(2)) == (0, 0)

    def flagged(self, code):
        return (code, self.get(2)) == (0, 1)

    def screen(self):
        text = self.read(2, "80s")[0].decode()
        return [text[at : at + 20].strip() for at in range(0, 80, 20)]
