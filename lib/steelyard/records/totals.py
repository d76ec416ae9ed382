"""The count and the sum of stored weighings. They are kept as mass, so any unit can show them."""

from steelyard import refusal
from steelyard.hold import hold
from steelyard.portable import const
from steelyard.refusal import Refused
from steelyard.settings.text import decimal
from steelyard.settings.units import digit_mass, rounded
from steelyard.weighing.fixed import LARGEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.draft import Draft
    from steelyard.settings.settings import Changes, Settings
    from steelyard.weighing.scale import Scale

MAX_COUNT = const(999_999)
_KEY = "state.totals"
_NOTHING = (False, 0, 0)  # whether they are cleared, and then the count and the mass to add


class Totals:
    """`count` and `weight`, in the display's digits, can be read without allocating."""

    def __init__(self, scale: "Scale", settings: "Settings") -> None:
        self._scale = scale
        self._settings = settings
        self._noted = _NOTHING
        self._show({})
        settings.watch(self._show)

    def add(self, acknowledged: bool = True) -> None:
        """Store the displayed weight. It is in flash when this returns.

        An input's is not `acknowledged`, and nobody would learn of a refusal: see `store_noted`.
        """
        if acknowledged:
            count, mass = _stored(self._settings)
            self._settings.update({_KEY: [count + 1, mass + self._mass()]}, urgent=True)
        else:
            self.note()
            self.store_noted()

    def note(self) -> None:
        """Count the displayed weight, and leave it to `store_noted`. An interjection may."""
        mass = self._mass()
        with hold:
            self._noted = self._noted[0], self._noted[1] + 1, self._noted[2] + mass
            self.count += 1
            self.weight += self._scale.reading.weight

    def note_cleared(self) -> None:
        with hold:
            self._noted = True, 0, 0
            self.count = self.weight = 0

    def store_noted(self) -> None:
        """If the flash cannot take it now, or a feed is near its cut-off, a deferred save does."""
        settings = self._settings
        with hold:
            noted, self._noted = self._noted, _NOTHING
        if noted is _NOTHING:
            return
        count, mass = _with(_stored(settings), noted)
        changes = {_KEY: [count, mass] if count else []}
        try:
            settings.update(changes, urgent=not settings.near_cut_off())
        except Refused:
            settings.update(changes)
        finally:
            self._show({})

    def _mass(self) -> int:
        reading = self._scale.reading
        self._scale.require_weight()
        if reading.overload or reading.underload:
            raise Refused(refusal.OVERLOAD)
        if not reading.stable:
            raise Refused(refusal.UNSTABLE)
        if reading.weight <= 0:
            raise Refused(refusal.BAD_VALUE, "only a weight above zero is added to the totals")
        if self.count >= MAX_COUNT or self.weight + reading.weight > LARGEST:
            raise Refused(refusal.OVERLOAD, "the totals are full: clear them")
        return reading.weight * digit_mass(self._settings)

    def clear(self) -> None:
        self._settings.update({_KEY: []}, urgent=True)

    def csv(self) -> str:
        return "count,weight,unit\r\n{},{},{}\r\n".format(*self._shown())

    def report(self) -> bytes:
        """For a printer."""
        return "Count {}\r\nTotal {} {}\r\n".format(*self._shown()).encode()

    def _shown(self) -> "tuple[int, str, str]":
        settings = self._settings
        count, mass = _stored(settings)
        weight = decimal(rounded(mass, digit_mass(settings)), settings["scale.decimals"])
        return count, weight, settings["scale.unit"]

    def _show(self, changed: "Changes") -> None:
        stored, digit = _stored(self._settings), digit_mass(self._settings)
        with hold:
            self.count, mass = _with(stored, self._noted)
            self.weight = min(LARGEST, rounded(mass, digit))


def _with(stored: "list[int]", noted: "tuple[bool, int, int]") -> "tuple[int, int]":
    count, mass = (0, 0) if noted[0] else stored
    return count + noted[1], mass + noted[2]


def key_in_count(draft: "Draft", count: int) -> None:
    if not 0 <= count <= MAX_COUNT:
        raise Refused(refusal.BAD_VALUE, f"the count must be from 0 to {MAX_COUNT}")
    draft[_KEY] = [count, _stored(draft)[1]]


def key_in_weight(draft: "Draft", digits: int) -> None:
    if not 0 <= digits <= LARGEST:
        raise Refused(refusal.BAD_VALUE, f"the total must be from 0 to {LARGEST}")
    draft[_KEY] = [_stored(draft)[0], digits * digit_mass(draft)]


def _stored(settings: "Settings | Draft") -> "list[int]":
    return settings[_KEY] or [0, 0]
