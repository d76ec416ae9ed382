"""A board's wiring drawing in SVG: cell, HX711, board and RS-485, from its wiring file.

Pins are placed opposite whatever they are joined to, so that every wire is straight.
"""

from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from steelyard_tools.deploy.wiring import Wiring, read
from steelyard_tools.reference.pins import is_pico, label

Wire = tuple[str, str, str]
"""The name at its left end, the name at its right end, and its colour."""

_RED, _BLACK, _BLUE, _GREEN, _GREY = "#c62828", "#212121", "#1565c0", "#2e7d32", "#8a8a8a"
_ROW = 26
_TOP = 70
_WIDTH = 1060
# Left and right edges.
_CELL, _CONVERTER, _BOARD = (20, 150), (210, 370), (430, 690)
_TRANSCEIVER, _BUS = (750, 900), (960, 1040)
_LINE_ROWS = 8


def drawings(boards: Path) -> Iterator[tuple[Path, str]]:
    """Each drawing that a board's README shows, and what it should hold."""
    for page in sorted(boards.glob("*/README.md")):
        text = page.read_text("utf-8")
        if "](wiring.svg)" in text:
            title = text.splitlines()[0].lstrip("# ")
            yield page.with_name("wiring.svg"), render(title, read(page.with_name("wiring.py")))


def render(title: str, wiring: Wiring) -> str:
    rows = _LINE_ROWS * max(1, len(wiring.lines)) - 3
    notes = [
        "Pins are drawn by purpose, not by position. All logic is 3.3 V.",
        "On 3.3 V the common HX711 module regulates only with 22 kΩ across its 20 kΩ resistor."
        " One with VCC and VDD needs none: VCC to 5 V, VDD to 3V3.",
        "Fit 4.7 kΩ from each DE to ground, 10 kΩ from each RO to 3V3, and 120 Ω across A and B"
        " at both ends of a bus.",
        "The colours of a cell's wires differ between makers. Its screen goes to ground.",
    ]
    parts = [_box(title, _BOARD, 0, rows), *_weighing(wiring)]
    for n, (port, line) in enumerate(wiring.lines.items()):
        parts += _serial(wiring, port, line, n * _LINE_ROWS)
    parts += [_text(_CELL[0], _y(rows + 1) + 18 * n, note) for n, note in enumerate(notes)]
    height = _y(rows + 1) + 18 * len(notes)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}"'
            ' font-family="sans-serif" font-size="13">',
            f"<title>{escape(title)}: wiring</title>",
            f'<rect width="{_WIDTH}" height="{height}" fill="white"/>',
            *parts,
            "</svg>\n",
        ]
    )


def _supply(wiring: Wiring) -> tuple[str, str]:
    return ("3V3 (pin 36)", "GND (pin 38)") if is_pico(wiring) else ("3V3", "GND")


def _weighing(wiring: Wiring) -> list[str]:
    bridge = [
        ("Excitation +", "E+", _RED),
        ("Excitation -", "E-", _BLACK),
        ("Signal +", "A+", _GREEN),
        ("Signal -", "A-", _GREY),
    ]
    plus, ground = _supply(wiring)
    digital = [("VCC", plus, _RED), ("GND", ground, _BLACK)] + [
        (name, label(wiring, wiring.converter[key]), _BLUE)
        for key, name in (("clock", "PD_SCK"), ("data", "DOUT"), ("rate", "RATE"))
        if wiring.converter.get(key) is not None
    ]
    return [
        _box("Load cell", _CELL, 0, len(bridge)),
        _box("HX711", _CONVERTER, 0, len(digital) + 3),
        _added_resistor(len(digital) + 1),
        *_wires(_CELL, _CONVERTER, 0, bridge),
        *_wires(_CONVERTER, _BOARD, 0, digital),
    ]


def _added_resistor(row: int) -> str:
    """The module's own feedback resistor, and the one to solder across it."""
    middle, top, bottom = sum(_CONVERTER) // 2, _y(row) - 16, _y(row + 1) - 12
    parts = [f'<path d="M{middle - 66} {top}h132V{bottom}h-132z" fill="none" stroke="{_BLACK}"/>']
    for y, words, colour in ((top, "its 20 kΩ", _BLACK), (bottom, "add 22 kΩ", _RED)):
        parts.append(
            f'<rect x="{middle - 44}" y="{y - 10}" width="88" height="20" fill="white"'
            f' stroke="{colour}"/>' + _text(middle, y + 4, words, ' text-anchor="middle"')
        )
    return "".join(parts)


def _serial(wiring: Wiring, port: str, line: dict[str, int], row: int) -> list[str]:
    plus, ground = _supply(wiring)
    logic = [(plus, "VCC", _RED), (ground, "GND", _BLACK)] + [
        (label(wiring, line[key]), name, _BLUE)
        for key, name in (("tx", "DI"), ("rx", "RO"), ("direction", "DE, /RE"))
        if line.get(key) is not None
    ]
    bus = [("A", "D+", _GREEN), ("B", "D-", _GREY), ("GND", "Common", _BLACK)]
    return [
        _box(f"MAX3485: {port}", _TRANSCEIVER, row, len(logic)),
        _box("RS-485", _BUS, row, len(bus)),
        *_wires(_BOARD, _TRANSCEIVER, row, logic),
        *_wires(_TRANSCEIVER, _BUS, row, bus),
    ]


def _y(row: int) -> int:
    return _TOP + row * _ROW


def _text(x: int, y: int, words: str, style: str = "") -> str:
    return f'<text x="{x}" y="{y}"{style}>{escape(words)}</text>'


def _box(title: str, edges: tuple[int, int], row: int, rows: int) -> str:
    left, right = edges
    return (
        f'<rect x="{left}" y="{_y(row - 2)}" width="{right - left}" height="{(rows + 2) * _ROW}"'
        f' rx="6" fill="#f3f5f7" stroke="{_BLACK}"/>'
    ) + _text(
        (left + right) // 2, _y(row - 1) - 4, title, ' text-anchor="middle" font-weight="bold"'
    )


def _wires(
    left: tuple[int, int], right: tuple[int, int], row: int, wires: Sequence[Wire]
) -> Iterator[str]:
    start, end = left[1], right[0]
    for n, (near, far, colour) in enumerate(wires):
        y = _y(row + n)
        yield (
            _text(start - 8, y + 4, near, ' text-anchor="end"')
            + f'<path d="M{start} {y}H{end}" stroke="{colour}" stroke-width="3"/>'
            + _text(end + 8, y + 4, far)
        )
