"""Fills the display's cells: with the weight screen, which allocates nothing, or with text.

There are four rows of 21 cells. A cell holds a printable ASCII character, plus INVERSE for dark on
light. A large digit, point or minus is its character less LARGE, in a block of two by two cells
that begins in row 1 and in an even column.
"""

from steelyard.portable import const
from steelyard.weighing.state import STATES, TOO_FINE, VALID

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from steelyard.instrument.instrument import Instrument

ROWS = const(4)
COLUMNS = const(21)
CELLS = const(84)
INVERSE = const(128)
LARGE = const(44)

_DIGITS = const(9)
_WIDEST = const(9_999_998)
_SPACE = const(32)
_MINUS = const(1)
_POINT = const(2)
_ZERO = const(4)
_LAMPS = const(63)  # where the last row begins
_COM_REFRESHES = const(5)


def _put(cells: bytearray, at: int, width: int, text: bytes) -> None:
    length = len(text)
    for i in range(width):
        cells[at + i] = text[i] if i < length else _SPACE


class Face:
    def __init__(self, instrument: "Instrument") -> None:
        self.cells = bytearray(b" " * CELLS)
        self.rows: Sequence[bytes] | None = None
        """Text to show in place of the weight screen."""
        self.view: Callable[[Face], None] | None = None
        """Calls `show` with something other than the weight."""
        self.instrument = instrument
        self._state = VALID
        self._cell = 0
        self._words = b""
        self._text = ""
        self._text_rows: list[bytes] = []
        self.configure()

    def configure(self) -> None:
        settings = self.instrument.settings
        self.hidden: bool = settings["panel.display_locked"]
        self.unit: bytes = settings["scale.unit"].encode()
        self._unit2 = b"kg" if self.unit == b"lb" else b"lb"
        if settings.changed("unit2.custom") and settings["unit2.custom"]:
            self._unit2 = b"u2"

    def show(self, title: bytes, value: "int | None", decimals: int, unit: bytes) -> None:
        self._title = title
        self._value = value
        self._decimals = decimals
        self._unit = unit

    def show_weight(self, title: bytes, digits: int, unit: bytes, converted: bool = False) -> None:
        """Or why there is none."""
        reading = self.instrument.reading
        scale = self.instrument.scale
        if not reading.valid:
            self.show(self._state_in_words(reading.state), None, 0, b"")
        elif reading.overload or reading.underload:
            self.show(b"overload" if reading.overload else b"underload", None, 0, b"")
        elif converted:
            second = scale.second_unit()
            self.show(title, second.of(digits), second.decimals, self._unit2)
        else:
            self.show(title, digits, scale.decimals, unit)

    def draw(self) -> "Iterator[bool]":
        """For ever: a small piece of work at each step, and True when a picture is complete."""
        cells = self.cells
        reading = self.instrument.reading
        control = self.instrument.control
        com = 0
        while True:
            rows = self.rows or self._masters_rows()
            if rows:
                for row in range(ROWS):
                    _put(cells, row * COLUMNS, COLUMNS, rows[row] if row < len(rows) else b"")
                    yield False
                yield True
                continue
            self._look()
            zero = reading.centre_zero
            stable = reading.stable
            net = reading.net_mode
            yield False
            _put(cells, 0, COLUMNS, self._title)
            yield False
            _put(cells, 2 * COLUMNS - 3, 3, b"")
            _put(cells, 3 * COLUMNS - 3, 3, self._unit)
            com = _COM_REFRESHES if control.talked else max(0, com - 1)
            control.talked = False
            _put(cells, _LAMPS + 18, 3, b"COM" if com else b"")
            yield False
            _put(cells, _LAMPS, 6, b"ZERO" if zero else b"")
            _put(cells, _LAMPS + 6, 6, b"STAB" if stable else b"")
            _put(cells, _LAMPS + 12, 6, b"NET" if net else b"")
            value = self._value
            rest = -1 if value is None or abs(value) > _WIDEST else abs(value)
            point = self._decimals or -1
            sign = _MINUS if value and value < 0 else _SPACE
            for place in range(_DIGITS):  # from the right
                yield False
                if rest < 0:
                    code = _MINUS
                elif place == point:
                    code = _POINT
                elif rest or place <= point + 1:
                    code = _ZERO + rest % 10
                    rest //= 10
                else:
                    code = sign
                    sign = _SPACE
                at = COLUMNS + 2 * (_DIGITS - 1 - place)
                cells[at] = cells[at + 1] = cells[at + COLUMNS] = cells[at + COLUMNS + 1] = code
            yield True

    def _masters_rows(self) -> "list[bytes]":
        text = self.instrument.display_text
        if text != self._text:
            self._text = text
            self._text_rows = []
            for at in range(0, len(text), COLUMNS):  # a comprehension would allocate at every call
                self._text_rows.append(text[at : at + COLUMNS].encode())
        return self._text_rows

    def _look(self) -> None:
        reading = self.instrument.reading
        held = self.instrument.control.held
        converted = bool(held and held.shows_second_unit)
        if self.hidden:
            self.show(b"display locked", None, 0, b"")
        elif self.view:
            self.view(self)
        elif held and held.shows_peak:
            self.show_weight(b"Peak", reading.peak, self.unit, converted)
        else:
            title = b"Net" if reading.net_mode else b"Gross"
            self.show_weight(title, reading.weight, self.unit, converted)

    def _state_in_words(self, state: int) -> bytes:
        cells = self.instrument.cells
        cell = cells.sums[0].faulty if cells else 0
        if state != self._state or cell != self._cell:
            words = "division too fine" if state == TOO_FINE else STATES[state]
            if cell:
                words = f"cell {cell}: " + words.split(" ", 1)[-1]
            self._words = words.encode()
            self._cell = cell
            self._state = state
        return self._words
