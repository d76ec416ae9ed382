"""The tare, and keeping it and the zero through a power cut."""

from steelyard.portable import seldom
from steelyard.settings.units import division_mass

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Settings
    from steelyard.weighing.zero import Zero


class Tare:
    def __init__(self, settings: "Settings", zero: "Zero") -> None:
        self._settings = settings
        self._zero = zero
        self.fine = 0
        """Not rounded, so that the net weight starts from the centre of zero."""
        self.net_mode = False
        self.keyed_in = False
        self._kept = bool(settings["state.tare"])

    @seldom
    def keep(self) -> None:
        """Store it, with the zero, if the settings ask for that."""
        settings = self._settings
        zero = self._zero
        if not (settings.changed("tare.keep") or settings.changed("zero.keep") or self._kept):
            return
        record = []
        tared = settings["tare.keep"] and (self.fine or self.net_mode)
        if tared or (settings["zero.keep"] and zero.offset):
            tare = [self.fine, self.net_mode + 2 * self.keyed_in] if tared else [0, 0]
            record = [division_mass(settings)] + tare + [zero.offset, zero.origin]
        self._kept = bool(record)
        settings.update({"state.tare": record})

    def kept(self) -> "list[int] | None":
        """The stored tare, its flags, the zero and its origin; unless in another division."""
        settings = self._settings
        record = settings["state.tare"]
        kept = settings["tare.keep"] or settings["zero.keep"]
        if not (kept and len(record) == 5 and record[0] == division_mass(settings)):
            return None
        return (record[1:3] if settings["tare.keep"] else [0, 0]) + list(record[3:])
