"""Learns how much of each product still arrives after its feed has closed. All in nanograms."""

from steelyard.applications.batching.ledger import LEARNED, LESSONS, SEED
from steelyard.settings.units import digit_mass, division_mass

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.batching.ledger import Ledger
    from steelyard.settings.settings import Settings


class InFlight:
    """A running mean. One lump or knock is left out; two in a row are a change of flow."""

    def __init__(self, settings: "Settings", ledger: "Ledger") -> None:
        self._settings = settings
        self._ledger = ledger
        self._surprised: dict[int, int] = {}  # by product, the sign of an error that was left out

    def of(self, product: int) -> int:
        row, seed = self._ledger.product(product), self._seed(product)
        learned = row[LESSONS] and row[SEED] == seed and self._settings["batch.learning"]
        return int(row[LEARNED] if learned else seed)

    def learn(self, product: int, measured: int) -> None:
        longest = self._settings["batch.learning"]
        if not longest:
            return
        row, seed, known = self._ledger.product(product), self._seed(product), self.of(product)
        lessons = row[LESSONS] if row[SEED] == seed else 0
        error = measured - known
        before = self._surprised.pop(product, 0)
        if lessons and abs(error) > known // 2 + 2 * division_mass(self._settings):
            if before * error <= 0:
                self._surprised[product] = 1 if error > 0 else -1
                return
            lessons = 0
        lessons = min(lessons + 1, longest)
        row[SEED], row[LEARNED], row[LESSONS] = seed, known + error // lessons, lessons
        self._ledger.products[str(product)] = row

    def _seed(self, product: int) -> int:
        return int(self._settings[f"batch_product{product}.in_flight"]) * digit_mass(self._settings)
