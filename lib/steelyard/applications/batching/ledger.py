"""What batching keeps through a power cut: totals, in-flight weights and the latest batch.

Weights are in nanograms, but for those of the batch. Saves are rationed, so that the flash lasts
however short the cycles are: one is earned every `batch.save_s`, and a few can be put by.
"""

import errno

from steelyard.portable import const, resident
from steelyard.refusal import NOT_SAVED, NewerFormat, Refused
from steelyard.settings.envelope import unwrap, wrap
from steelyard.settings.units import digit_mass

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Store
    from steelyard.settings.kinds import Value
    from steelyard.settings.settings import Settings

FILE = "batching"
_FORMAT = const(1)
_PUT_BY = const(32)

# A product's row. The stock is None until it is given. SEED is the setting that learning began at.
USED = const(0)
STOCK = const(1)
SEED = const(2)
LEARNED = const(3)
LESSONS = const(4)


class Ledger:
    def __init__(self, store: "Store") -> None:
        self.products: dict[str, list[Value]] = {}
        self.formulas: dict[str, list[int]] = {}
        """What each has made, and in how many cycles."""
        self.cleared = [[0] * 6, [0] * 6]
        """When consumption and production were, from the year to the second."""
        self.chosen = [1, 1]
        """The formula and the cycles that a start runs."""
        self.batch: dict[str, Value] = {}
        """The record of the cycle that is running, or else of the last one."""
        self.running = self.unread = self.unsaved = False
        self.behind = False
        """The file was written with no save to spare, so more may have happened after it."""
        self.problem = ""
        self.unusable = False
        self.save_ms = 1
        self.store = store
        self._credit = _PUT_BY
        self._earned_ms = 0
        try:
            data = store.read(FILE)
            if data is not None:
                self._take(unwrap(data, _FORMAT))
        except NewerFormat:
            self._reject("is from a newer release")
        except (OSError, ValueError, KeyError, TypeError) as error:
            self._reject(f"cannot be read ({error})")
        self._saved_running = self.running

    def _take(self, file: "dict[str, Value]") -> None:
        self.running, self.unread, self.behind = file["running"], file["unread"], file["behind"]
        self.products, self.formulas = file["products"], file["formulas"]
        self.cleared, self.chosen, self.batch = file["cleared"], file["chosen"], file["batch"]

    def _reject(self, why: str) -> None:
        self.unusable = True
        self.problem = f"the totals' file {why}: clear all totals to put it aside"

    def product(self, number: int) -> "list[Value]":
        return self.products.get(str(number)) or [0, None, 0, 0, 0]

    def formula(self, number: int) -> "list[int]":
        return self.formulas.get(str(number)) or [0, 0]

    def count(self, formula: int, product: int, mass: int, cycles: int) -> None:
        row = self.products[str(product)] = self.product(product)
        row[USED] += mass
        if row[STOCK] is not None:
            row[STOCK] = max(0, row[STOCK] - mass)
        made = self.formula(formula)
        self.formulas[str(formula)] = [made[0] + mass, made[1] + cycles]
        self.unsaved = True

    def runs_low(self, settings: "Settings", product: int) -> bool:
        stock = self.product(product)[STOCK]
        least = settings[f"batch_product{product}.least_stock"]
        return stock is not None and stock < least * digit_mass(settings)

    def change(self, product: int, column: int, value: "int | None") -> None:
        row = list(self.product(product))
        if row[column] == value and not (self.unsaved or self.unusable):
            return
        row[column] = value
        products = self.products.copy()
        products[str(product)] = row
        self.replace(products, self.formulas, self.cleared)

    def replace(self, products: "Value", formulas: "Value", cleared: "Value") -> None:
        """In flash when this returns, or refused with nothing changed."""
        before = self.products, self.formulas, self.cleared
        self.products, self.formulas, self.cleared = products, formulas, cleared
        try:
            self.save()
        except Refused:
            self.products, self.formulas, self.cleared = before
            raise

    @resident
    def earn(self, ms: int) -> None:
        self._earned_ms += ms
        if self._earned_ms >= self.save_ms:
            self._earned_ms = 0
            self._credit = min(_PUT_BY, self._credit + 1)

    @resident
    def due(self) -> bool:
        """That a run has begun is always saved. That it has ended can wait, like the rest."""
        return (self.unsaved and self._credit > 0) or (self.running and not self._saved_running)

    def save(self) -> None:
        if self.unusable:
            raise Refused(NOT_SAVED, self.problem)
        self._credit = max(-_PUT_BY, self._credit - 1)
        unsaved, self.unsaved = self.unsaved, False  # an interjection may add an alarm meanwhile
        file = {
            "running": self.running,
            "unread": self.unread,
            "behind": self._credit < 1,
            "products": self.products,
            "formulas": self.formulas,
            "cleared": self.cleared,
            "chosen": self.chosen,
            "batch": self.batch,
        }
        try:
            self.store.write(FILE, wrap(_FORMAT, file))
        except (OSError, MemoryError) as error:
            self.unsaved = self.unsaved or unsaved
            self._credit = min(0, self._credit)
            message = f"the totals could not be saved: {error}"
            # The store's own limit on wear is only a stricter ration.
            self.problem = "" if getattr(error, "errno", 0) == errno.EAGAIN else message
            raise Refused(NOT_SAVED, message)  # noqa: B904  MicroPython cannot chain
        self._saved_running = self.running
        self.problem = ""
