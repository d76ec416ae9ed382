"""An SSD1306 module on I2C, after the datasheet. It raises on whatever the chip would not take."""

import errno

# Each command's count of arguments.
_ARGUMENTS = {0x20: 1, 0x21: 2, 0x22: 2, 0x81: 1, 0x8D: 1, 0xA8: 1, 0xD3: 1, 0xD5: 1, 0xD9: 1}
_ARGUMENTS.update({0xDA: 1, 0xDB: 1})
_PLAIN = (0x2E, 0x40, 0xA0, 0xA1, 0xA4, 0xA5, 0xA6, 0xA7, 0xAE, 0xAF, 0xC0, 0xC8, 0xE3)


class SSD1306Model:
    """Use it as a `machine.I2C`, or as a device on the emulator's bus."""

    address = 0x3C

    def __init__(self, height):
        self.height = height
        self.present = True
        self.transfers = 0
        self.pixel_bytes = 0
        self.longest = 0
        self.power_up()

    def power_up(self):
        self.memory = bytearray(n * 151 % 251 for n in range(1024))
        self._set = {0x20: [2], 0x8D: [0x10], 0xA8: [63], 0xD3: [0], 0xDA: [0x12]}
        self._set.update({0x21: [0, 127], 0x22: [0, 7]})
        self._flags = {0xA0: 0, 0xA4: 0, 0xA6: 0, 0xAE: 0, 0xC0: 0}
        self._column = self._page = 0
        self._command = []

    @property
    def on(self):
        return bool(self._flags[0xAE])

    def writeto(self, address, message):
        if address != self.address or not self.begin(False):
            raise OSError(errno.EIO)
        for value in message:
            self.write_byte(value)

    def begin(self, reading):
        assert not reading
        assert not self._command, "a command was cut short"
        self.transfers += 1
        self._control = None
        self._length = 0
        return self.present

    def write_byte(self, value):
        self._length += 1
        self.longest = max(self.longest, self._length)
        if self._control is None:
            assert value in (0x00, 0x40), "not a control byte"
            self._control = value
        elif self._control:
            self._store(value)
        else:
            self._command.append(value)
            code = self._command[0]
            assert code in _ARGUMENTS or code in _PLAIN, hex(code)
            if len(self._command) > _ARGUMENTS.get(code, 0):
                self._obey(code, self._command[1:])
                self._command = []

    def pixels(self):
        """Rows of `#` and `.`, as seen on a module with its pins at the top."""
        assert self.on
        assert self._set[0xA8] == [self.height - 1], "the multiplex ratio"
        assert self._set[0xDA] == [0x02 if self.height == 32 else 0x12], "the COM pins"
        assert self._set[0xD3] == [0]
        assert [self._flags[code] for code in (0xA0, 0xC0, 0xA4, 0xA6)] == [1, 8, 0, 0]
        return [
            "".join(".#"[self.memory[y // 8 * 128 + x] >> y % 8 & 1] for x in range(128))
            for y in range(self.height)
        ]

    def _obey(self, code, arguments):
        if code in (0x21, 0x22):
            assert self._set[0x20] == [0], "a window needs horizontal addressing"
            assert arguments[0] <= arguments[1] <= (127 if code == 0x21 else 7)
            setattr(self, "_column" if code == 0x21 else "_page", arguments[0])
        if code == 0xAF:
            assert self._set[0x8D] == [0x14], "switched on without the charge pump"
        if arguments:
            self._set[code] = arguments
        elif code in (0xC0, 0xC8):
            self._flags[0xC0] = code & 8
        elif code & ~1 in self._flags:
            self._flags[code & ~1] = code & 1

    def _store(self, value):
        assert self._set[0x20] == [0], "only horizontal addressing is modelled"
        self.pixel_bytes += 1
        self.memory[self._page * 128 + self._column] = value
        (left, right), (top, bottom) = self._set[0x21], self._set[0x22]
        if self._column < right:
            self._column += 1
        else:
            self._column = left
            self._page = self._page + 1 if self._page < bottom else top
