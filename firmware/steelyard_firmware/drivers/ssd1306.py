"""The SSD1306, a 128 by 32 or 128 by 64 OLED on I2C, as a `steelyard.hardware.Display`.

micropython-lib's driver keeps a frame of pixels and sends it whole, which takes 12 or 23 ms. This
one keeps the 84 cells, and sends at most seven bytes at a time. The taller display gets the same
picture at twice the height.
"""

from steelyard.portable import const, resident
from steelyard.ui.panel.face import CELLS, COLUMNS, INVERSE, LARGE, ROWS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from steelyard_firmware.wiring import I2c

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

# Five columns for each printable ASCII character, with the top pixel in bit 0.
_FONT = (
    b"\x00\x00\x00\x00\x00\x00\x00\x5f\x00\x00\x00\x07\x00\x07\x00\x14\x7f\x14\x7f\x14"  # ! " #
    b"\x24\x2a\x7f\x2a\x12\x23\x13\x08\x64\x62\x36\x49\x55\x22\x50\x00\x04\x03\x00\x00"  # $ % & '
    b"\x00\x1c\x22\x41\x00\x00\x41\x22\x1c\x00\x14\x08\x3e\x08\x14\x08\x08\x3e\x08\x08"  # ( ) * +
    b"\x00\x50\x30\x00\x00\x08\x08\x08\x08\x08\x00\x60\x60\x00\x00\x60\x10\x08\x04\x03"  # , - . /
    b"\x3e\x51\x49\x45\x3e\x00\x42\x7f\x40\x00\x42\x61\x51\x49\x46\x22\x41\x49\x49\x36"  # 0 1 2 3
    b"\x18\x14\x12\x7f\x10\x27\x45\x45\x45\x39\x3c\x4a\x49\x49\x30\x01\x71\x09\x05\x03"  # 4 5 6 7
    b"\x36\x49\x49\x49\x36\x06\x49\x49\x29\x1e\x00\x36\x36\x00\x00\x00\x56\x36\x00\x00"  # 8 9 : ;
    b"\x08\x14\x22\x41\x00\x14\x14\x14\x14\x14\x00\x41\x22\x14\x08\x02\x01\x51\x09\x06"  # < = > ?
    b"\x3e\x41\x5d\x55\x1e\x7e\x09\x09\x09\x7e\x7f\x49\x49\x49\x36\x3e\x41\x41\x41\x22"  # @ A B C
    b"\x7f\x41\x41\x41\x3e\x7f\x49\x49\x49\x41\x7f\x09\x09\x09\x01\x3e\x41\x49\x49\x7a"  # D E F G
    b"\x7f\x08\x08\x08\x7f\x00\x41\x7f\x41\x00\x20\x40\x41\x3f\x01\x7f\x08\x14\x22\x41"  # H I J K
    b"\x7f\x40\x40\x40\x40\x7f\x02\x0c\x02\x7f\x7f\x04\x08\x10\x7f\x3e\x41\x41\x41\x3e"  # L M N O
    b"\x7f\x09\x09\x09\x06\x3e\x41\x51\x21\x5e\x7f\x09\x19\x29\x46\x46\x49\x49\x49\x31"  # P Q R S
    b"\x01\x01\x7f\x01\x01\x3f\x40\x40\x40\x3f\x1f\x20\x40\x20\x1f\x3f\x40\x38\x40\x3f"  # T U V W
    b"\x63\x14\x08\x14\x63\x03\x04\x78\x04\x03\x61\x51\x49\x45\x43\x00\x7f\x41\x41\x00"  # X Y Z [
    b"\x03\x04\x08\x10\x60\x00\x41\x41\x7f\x00\x04\x02\x01\x02\x04\x40\x40\x40\x40\x40"  # \ ] ^ _
    b"\x00\x01\x02\x04\x00\x20\x54\x54\x54\x78\x7f\x44\x44\x44\x38\x38\x44\x44\x44\x44"  # ` a b c
    b"\x38\x44\x44\x44\x7f\x38\x54\x54\x54\x18\x08\x7e\x09\x01\x02\x18\xa4\xa4\xa4\x7c"  # d e f g
    b"\x7f\x04\x04\x04\x78\x00\x44\x7d\x40\x00\x40\x80\x84\x7d\x00\x7f\x10\x28\x44\x00"  # h i j k
    b"\x00\x41\x7f\x40\x00\x7c\x04\x78\x04\x78\x7c\x04\x04\x04\x78\x38\x44\x44\x44\x38"  # l m n o
    b"\xfc\x24\x24\x24\x18\x18\x24\x24\x24\xfc\x7c\x08\x04\x04\x08\x48\x54\x54\x54\x24"  # p q r s
    b"\x04\x3f\x44\x40\x20\x3c\x40\x40\x20\x7c\x1c\x20\x40\x20\x1c\x3c\x40\x30\x40\x3c"  # t u v w
    b"\x44\x28\x10\x28\x44\x1c\xa0\xa0\xa0\x7c\x44\x64\x54\x4c\x44\x00\x08\x36\x41\x00"  # x y z {
    b"\x00\x00\x7f\x00\x00\x00\x41\x36\x08\x00\x08\x04\x08\x10\x08"  # | } ~
)


class SSD1306:
    def __init__(self, i2c: "I2c", address: int, height: int) -> None:
        self._i2c = i2c
        self._address = address
        self._pages = height // 32  # to a row of cells
        self._messages: Iterator[bytes | bytearray | None] | None = None
        self._wait = 0

    @resident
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
            bits = _FONT[glyph + source] if source < 5 else 0
            if large:  # a pixel lower, to stand clear of the row above
                bits = _DOUBLED[bits & 15] << 1 | _DOUBLED[bits >> 4] << 9
                bits = bits >> 8 * (row - 1) & 255
            elif code & INVERSE:
                bits ^= 255
            pixels[1 + x] = _DOUBLED[bits >> 4 * page & 15] if self._pages == 2 else bits
