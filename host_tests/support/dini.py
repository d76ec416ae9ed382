"""A PLC that was written for a DGT1. It uses the manual's numbers: 30001, 40001."""

from host_tests.support.bench import Bench
from host_tests.support.master import Master

OK, BAD_DATA, NOT_ALLOWED, NO_SUCH_COMMAND = 0, 2, 3, 4


class Plc:
    def __init__(self, settings=None, calibration=False, **options):
        chosen = {"com0.profile": "dini", "lock.remote_calibration": calibration}
        chosen.update(settings or {})
        self.bench = Bench(chosen, **options)
        self.master = Master(self.bench)
        self.bench.run(1.5)

    def read(self, register, layout):
        return self.master.read(register % 10000 - 1, layout, 4 if register < 40000 else 3)

    def word(self, register):
        return self.read(register, ">H")[0]

    def long(self, register):
        return self.read(register, ">i")[0]

    def write(self, register, *words):
        """The exception code, or 0."""
        return self.master.write(register - 40001, ">" + "H" * len(words), *words)

    def put(self, register, *words):
        assert self.write(register, *words) == 0

    def command(self, code, first=0, second=0, third=0):
        """The result in the command status register."""
        self.put(40001, 0)
        assert self.master.write(0, ">Hiii", code, first, second, third) == 0
        status = self.word(30006)
        assert status >> 8 == code
        return status >> 4 & 15

    def weigh(self, kg):
        self.bench.load(kg)
        return self.long(30001)

    def relays(self, kg):
        self.bench.load(kg)
        return self.bench.pins.outputs

    def power_cycle(self):
        self.bench.run(2)
        self.bench.restart()
        self.bench.run(1.5)
