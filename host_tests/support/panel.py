"""A bench with a front panel, worked through its keys and read from its display."""

from host_tests.support.bench import Bench
from steelyard.ui.panel.face import COLUMNS, INVERSE, LARGE
from steelyard.ui.panel.panel import Panel
from steelyard_tools.sim.panel import SimulatedPanel


def rows_of(cells):
    """The rows that are not blank. A large digit is read once."""
    rows = ["", "", "", ""]
    for at, code in enumerate(cells):
        row, column = divmod(at, COLUMNS)
        if code >= 32:
            rows[row] += chr(code & ~INVERSE)
        elif row == 2 and column % 2 == 0:
            rows[row] += chr(code + LARGE)
    return [" ".join(row.split()) for row in rows if row.strip()]


class PanelBench(Bench):
    def __init__(self, settings=None, display=None, seconds=1.6, **options):
        super().__init__(settings, **options)
        self.it = self.transmitter.instrument
        self.front = SimulatedPanel()
        self.panel = Panel(self.it, display or self.front, self.front.read_keys)
        self.transmitter.add_part(self.panel)
        self.run(seconds)

    def press(self, *keys):
        """A key in capitals is held. Returns the rows that are then shown."""
        for key in keys:
            self.front.press(key.lower(), key.isupper())
            while self.front.levels:
                self.run(0.0125)
        return self.look()

    def look(self):
        self.run(0.35, 2500)
        return rows_of(self.front.cells)

    def selected(self):
        self.look()
        return "".join(chr(code & ~INVERSE) for code in self.front.cells if code & INVERSE).strip()

    def choose(self, *names, press=None):
        press = press or self.press
        for name in names:
            for _ in range(60):
                if self.selected() == name:
                    break
                press("down")
            assert self.selected() == name
            press("enter")
        return self.look()

    def key_in(self, digits, press=None):
        """Into a row of zeros, from its first, and enter."""
        press = press or self.press
        for digit in digits:
            press(*(["up"] * int(digit) + ["right"]))
        press("enter")
        return self.look()
