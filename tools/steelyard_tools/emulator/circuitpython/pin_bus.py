"""A serial line's far end that also hears a board which sends from PIO, by the edges on its pin."""

from steelyard_tools.emulator.bus import Bus, Character
from steelyard_tools.emulator.pico import Pico

_PIO_FUNCTIONS = (6, 7)
_TOLERANCE_BITS = 0.05


class PinBus(Bus):
    """It is a violation if an edge is not between two bits, or a parity or stop bit is wrong."""

    def __init__(
        self, pico: Pico, uart: int, tx: int, rx: int, direction: int | None = None
    ) -> None:
        super().__init__(pico, uart, tx, rx, direction)
        self._edges: list[float] = []  # of the character under way, from its start bit's
        self._character_alarm = pico.alarm(self._decode)
        pico.watch(tx, self._edge)

    def _edge(self, level: bool) -> None:
        if self._pico.function(self._tx) not in _PIO_FUNCTIONS:
            return
        if self._edges:
            self._edges.append(self._pico.now_ns)
        elif not level:
            self._edges.append(self._pico.now_ns)
            self._character_alarm.schedule(self.format.character_ns - self._slack_ns)

    def _decode(self) -> None:
        edges, self._edges = self._edges, []
        if self._pico.function(self._tx) not in _PIO_FUNCTIONS:
            return  # a reset has cut it short
        form, start_ns = self.format, edges[0]
        places = [(edge - start_ns) / form.bit_ns for edge in edges]
        levels = [
            sum(place < bit + 0.5 for place in places) % 2 == 0
            for bit in range(len(form.levels(0)))
        ]
        value = sum(level << bit for bit, level in enumerate(levels[1 : 1 + form.bits]))
        timely = all(abs(place - round(place)) < _TOLERANCE_BITS for place in places)
        if levels != form.levels(value) or not timely:
            self._pico.violate(f"the board sends what is no character on a {form} line")
        if self._direction is not None and (
            not self.driver_on or self._driver_changed_since(start_ns)
        ):
            self._pico.violate(f"the RS-485 driver was off during character {len(self.characters)}")
        self.characters.append(Character(value, start_ns, start_ns + form.character_ns))

    @property
    def _slack_ns(self) -> float:
        return _TOLERANCE_BITS * self.format.bit_ns
