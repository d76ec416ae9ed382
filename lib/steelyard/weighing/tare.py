"""The tare, and keeping it and the zero through a power cut."""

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

    def set(self, fine: int, net_mode: bool, keyed_in: bool) -> None:
        """This also stores it, with the zero. Zero tracking does not: flash would wear."""
        self.keyed_in = keyed_in
        self.fine = fine
        self.net_mode = net_mode
        settings = self._settings
        zero = self._zero
        if not (settings.changed("tare.keep") or settings.changed("zero.keep") or self._kept):
            return  # the usual case, which so needs no table of settings imported
        record = []
        tared = settings["tare.keep"] and (self.fine or self.net_mode)
        if tared or (settings["zero.keep"] and zero.offset):
            tare = [self.fine, self.net_mode + 2 * self.keyed_in] if tared else [0, 0]
            record = [division_mass(settings)] + tare + [zero.offset, zero.origin]
        self._kept = bool(record)
        settings.update({"state.tare": record})

    def restore(self) -> bool:
        """Take up the stored tare and zero, unless they were in divisions of another size."""
        settings = self._settings
        record = settings["state.tare"]
        kept = settings["tare.keep"] or settings["zero.keep"]
        usable = bool(kept) and len(record) == 5 and record[0] == division_mass(settings)
        _, fine, flags, offset, self._zero.origin = record if usable else [0] * 5
        self.fine, flags = (fine, flags) if settings["tare.keep"] else (0, 0)
        self.net_mode = bool(flags & 1)
        self.keyed_in = bool(flags & 2)
        self._zero.place(offset)
        return usable
