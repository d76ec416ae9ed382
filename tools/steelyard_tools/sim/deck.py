"""What a load stands on: one cell, or a square platform with a cell under each corner."""

from steelyard_tools.sim.cell import Cell


class Deck:
    """Cells 1 and 2 are front left and right, 3 and 4 back left and right."""

    def __init__(self, count: int) -> None:
        self.cells = [Cell() for _ in range(count)]
        self._shares = [1 / count] * count

    @property
    def load_kg(self) -> float:
        return sum(cell.load_kg for cell in self.cells)

    def load(self, kg: float, pour_kg_s: float = 0) -> None:
        for cell, share in zip(self.cells, self._shares):
            cell.load_kg = kg * share
            cell.pour_kg_s = pour_kg_s * share

    def place(self, x: float, y: float) -> None:
        """Move the load. Each goes from 0 to 1: left to right, and front to back."""
        if len(self.cells) != 4:
            raise ValueError("there is no platform: start with --cells 4")
        self._shares = [(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y]
        self.load(self.load_kg, sum(cell.pour_kg_s for cell in self.cells))
