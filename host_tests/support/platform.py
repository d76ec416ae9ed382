"""A bench with a converter for each cell. `kgs` is the load that each carries."""

from host_tests.support.bench import COUNTS_PER_KG, EMPTY_COUNTS, Bench
from steelyard_tools.sim.chip import SimulatedChip
from steelyard_tools.sim.factory import settings as factory_settings


class Platform(Bench):
    def __init__(self, settings=None, cells=4, second_scale=False, rate=80):
        count = cells + second_scale
        self.kgs = [0] * count
        self.sensitivities = [1] * count
        self.more_chips = [SimulatedChip(self._converter(n), (rate,)) for n in range(1, count)]
        values = factory_settings(cells, second_scale)
        values.update(settings or {})
        super().__init__(values, rate=rate)
        self.chips = [self.chip] + self.more_chips

    @property
    def cells(self):
        return self.transmitter.instrument.cells

    def _converter(self, n):
        return lambda seconds, counts_per_mvv: self._counts(n)

    def _convert(self, seconds, counts_per_mvv):
        return self._counts(0)

    def _counts(self, n):
        noise = self._noise.gauss(self.noise) if self.noise else 0
        return round(EMPTY_COUNTS + self.kgs[n] * self.sensitivities[n] * COUNTS_PER_KG + noise)

    def put(self, *kgs):
        """Load the first cells, leave the others empty, and wait until the weight is stable."""
        self.kgs = list(kgs) + [0] * (len(self.kgs) - len(kgs))
        return self.run(1.5)
