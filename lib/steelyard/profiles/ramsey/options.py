"""The settings that every request needs."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument

_SWAPS = ("none", "bytes", "words", "both")
_NOTE = "ramsey options"


class Options:
    def __init__(self, instrument: "Instrument") -> None:
        self._instrument = instrument
        self._read()
        instrument.settings.watch(self._settings_changed)

    def _settings_changed(self, changed: "dict[str, object]") -> None:
        for key in changed:
            if key.startswith("ramsey."):
                return self._read()
        return None

    def _read(self) -> None:
        settings = self._instrument.settings
        self.shift: int = settings["ramsey.offset"] - 1
        self.access: str = settings["ramsey.access"]
        self.values: str = settings["ramsey.values"]
        self.limits_in_units: bool = settings["ramsey.limits_in_units"]
        self.swap_floats = _SWAPS.index(settings["ramsey.swap_floats"])
        """Bit 0 for the bytes, bit 1 for the words."""
        self.swap_longs = _SWAPS.index(settings["ramsey.swap_longs"])


def options(it: "Instrument") -> Options:
    if _NOTE not in it.notes:
        it.notes[_NOTE] = Options(it)
    found: Options = it.notes[_NOTE]
    return found
