"""The maker's menus for load-out and linearisation."""

from steelyard.applications.belt import units
from steelyard.profiles.ramsey.menus import Real, word
from steelyard.registers.rows import Block
from steelyard.registers.writable import require_range

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft


class _Point(Real):
    def store(self, it: "Instrument", draft: "Draft", n: int, steps: int) -> None:
        """The maker's limit is the capacity's number, although that is a rate."""
        load, capacity = self.size(draft), units.size(draft, "capacity")
        most = draft["belt.capacity_t_h"] * capacity[1] * load[0] // (capacity[0] * load[1])
        require_range(steps, 0, most + 1)
        super().store(it, draft, n, steps)


_ROWS = {
    #: Load-out.
    383: word("belt_batch.enabled"),
    #: How much before the end the high rate stops.
    384: Real("belt_batch.preset", "total", (0, 10000)),
    #: The cut-off correction.
    386: word("belt_batch.cut_off"),
    #: The cut-off queue.
    387: Real("belt_batch.in_flight", "total", (0, 10000)),
    #: The cut-off length.
    389: Real("belt_batch.feeder_m", "length", (0, 100), (0, 300)),
    #: The largest correction.
    391: Real("belt_batch.learn_step", "total", (0, 10000)),
    #: The start delay.
    393: word("belt_batch.delay_s"),
    #: The stabilisation time.
    394: word("belt_batch.settle_s"),
    #: The batch deviation.
    395: word("belt_batch.tolerance_percent"),
    #: Linearisation.
    398: word("belt.linearise"),
}
_POINTS = {
    #: The load of point #, up to the number at 109.
    399: _Point("belt_point#.load_kg_m", "load", (0, 200_000)),
    #: Its factor.
    401: Real("belt_point#.factor", 10**6, (0, 1.5)),
}

BLOCKS = (Block(383, 398, _ROWS), Block(399, 418, _POINTS, stride=4, n=1))
