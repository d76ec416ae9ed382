"""The SSD1306, a 128 by 32 or 128 by 64 OLED on I2C, as a `steelyard.hardware.Display`.

micropython-lib's driver keeps a frame of pixels and sends it whole, which takes 12 or 23 ms. This
one keeps the 84 cells, and sends at most seven bytes at a time. The taller display gets the same
picture at twice the height.
"""

from steelyard.portable import const
from steelyard.ui.panel.face import CELLS, COLUMNS, INVERSE, LARGE, ROWS
from steelyard_firmware.panel.font import FONT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from machine import I2C

_CELL_WIDTH = const(6)
_PICTURES_PER_LOOK = const(8)  # between two looks for whether the display is there
_DOUBLED = b"\x00\x03\x0c\x0f\x30\x33\x3c\x3f\xc0\xc3\xcc\xcf\xf0\xf3\xfc\xff"  # each bit twice

# A message begins with 00 for commands, or 40 for pixels.
_OFF = b"\x00\xae"
_NOTHING = b"\x00\xe3"
_SETUP = (
    b"\x00\xae\x2e\x20\x00\xd5\x80",  # off, no scrolling, horizontal addressing, the clock
    b"\x00\x40\xa1\xc8\xd3\x00\xa6",  # top left is the origin, and a 1 is lit
    b"\x00\x8d\x14\xd9\xf1\xdb\x30",  # the charge pump, and the timing and level that suit it
)


class SSD1306:
    def __init__(self, i2c: "I2C", address: int, height: int) -> None:
        self._i2c = i2c
        self._address = address
        self._pages = height // 32  # to a row of cells
        self._messages: Iterator[bytes | bytearray | None] | None = None
        self._wait = 0

    def send(self, cells: bytearray) -> bool:
        if not self._messages:
            if self._wait:
                self._wait -= 1
                return False
            self._messages = self._follow(cells)
        message = next(self._messages)
        return message is not None and (not message or self._write(message))

    def close(self) -> None:
        self._write(_OFF)

    def _write(self, message: "bytes | bytearray") -> bool:
        try:
            self._i2c.writeto(self._address, message)
        except OSError:
            self._messages = None
            self._wait = _PICTURES_PER_LOOK
            return False
        return True

    def _follow(self, cells: bytearray) -> "Iterator[bytes | bytearray | None]":
        """Messages for ever: an empty one to give up the turn, and None when all is shown."""
        pages = self._pages
        yield from _SETUP
        yield b"\x00\xa8\x3f\xda\x12\x81\x7f" if pages == 2 else b"\x00\xa8\x1f\xda\x02\x81\x7f"
        window = bytearray((0, 0x21, 0, 127, 0x22, 0, ROWS * pages - 1))
        pixels = bytearray(b"\x40" + bytes(_CELL_WIDTH))
        yield window
        for _ in range(0, 128 * ROWS * pages, _CELL_WIDTH):  # its memory powers up at random
            yield pixels
        yield b"\x00\xa4\xaf"
        shown = bytearray(b" " * CELLS)
        while True:
            for _ in range(_PICTURES_PER_LOOK):
                for column in range(0 if cells == shown else COLUMNS):
                    yield b""
                    for row in range(ROWS):
                        at = row * COLUMNS + column
                        if cells[at] == shown[at]:
                            continue
                        shown[at] = cells[at]
                        window[2] = 1 + column * _CELL_WIDTH
                        window[3] = window[2] + _CELL_WIDTH - 1
                        window[5] = row * pages
                        window[6] = window[5] + pages - 1
                        yield window
                        for page in range(pages):
                            self._paint(pixels, shown[at], column, row, page)
                            yield b""
                            yield pixels
                yield None
            yield _NOTHING

    def _paint(self, pixels: bytearray, code: int, column: int, row: int, page: int) -> None:
        large = code < 32
        glyph = 5 * ((code + LARGE if large else code & ~INVERSE) - 32)
        for x in range(_CELL_WIDTH):
            source = (x + _CELL_WIDTH * (column & 1)) >> 1 if large else x
            bits = FONT[glyph + source] if source < 5 else 0
            if large:  # a pixel lower, to stand clear of the row above
                bits = _DOUBLED[bits & 15] << 1 | _DOUBLED[bits >> 4] << 9
                bits = bits >> 8 * (row - 1) & 255
            elif code & INVERSE:
                bits ^= 255
            pixels[1 + x] = _DOUBLED[bits >> 4 * page & 15] if self._pages == 2 else bits
