"""A DS18B20 on a pin of the emulated Pico, with a 4.7 kΩ pull-up. It is timed by its datasheet."""

from steelyard_tools.emulator.pico import Pico

_RESET_US = 480
_LONGEST_ONE_US = 15
_SHORTEST_ZERO_US = 60
_PRESENCE_US = (30, 150)  # from the end of a reset
_HOLDS_A_ZERO_US = 20  # the datasheet promises 15
_CONVERSION_MS = 750
_SKIP_ROM, _CONVERT, _READ_SCRATCHPAD = 0xCC, 0x44, 0xBE


def _crc(data: bytes) -> int:
    """x^8 + x^5 + x^4 + 1, the lowest bit first."""
    crc = 0
    for bit in (byte >> n & 1 for byte in data for n in range(8)):
        crc = crc >> 1 ^ (0x8C if (crc ^ bit) & 1 else 0)
    return crc


class DS18B20Model:
    def __init__(self, pico: Pico, pin: int) -> None:
        self.celsius = 20.0
        self.plugged = True
        self.conversions = 0
        self._pico = pico
        self._pin = pin
        self._fell_ns: float | None = None
        self._held = self._addressed = False
        self._result = self._coming = 85.0
        self._ready_ms = 0.0
        self._heard: list[int] = []
        self._to_say: list[int] = []
        self._pull = pico.alarm(lambda: self._hold(_PRESENCE_US[1] - _PRESENCE_US[0]))
        self._release = pico.alarm(self._let_go)
        pico.watch_driver(pin, self._on_master)
        pico.drive(pin, True)

    def _on_master(self, low: bool) -> None:
        pico = self._pico
        pico.drive(self._pin, not (low or self._held))
        if low:
            self._fell_ns = pico.now_ns
            if self.plugged and self._to_say and not self._to_say[0]:
                self._hold(_HOLDS_A_ZERO_US)
        elif self._fell_ns is not None and self.plugged:
            self._end_slot((pico.now_ns - self._fell_ns) / 1000)

    def _end_slot(self, low_us: float) -> None:
        if low_us >= _RESET_US - 1:
            self._heard, self._to_say, self._addressed = [], [], False
            self._pull.schedule(_PRESENCE_US[0] * 1000)
        elif self._to_say:
            del self._to_say[0]
        elif _LONGEST_ONE_US < low_us < _SHORTEST_ZERO_US - 1:
            self._pico.violate(f"a 1-Wire slot was low for {low_us:.0f} us: neither a 0 nor a 1")
        else:
            self._heard.append(low_us <= _LONGEST_ONE_US)
            if len(self._heard) == 8:
                self._obey(sum(bit << n for n, bit in enumerate(self._heard)))
                self._heard = []

    def _obey(self, command: int) -> None:
        if self._pico.now_ms >= self._ready_ms:
            self._result = self._coming
        if not self._addressed:
            self._addressed = command == _SKIP_ROM
        elif command == _CONVERT:
            self._coming, self._ready_ms = self.celsius, self._pico.now_ms + _CONVERSION_MS
            self.conversions += 1
        elif command == _READ_SCRATCHPAD:
            data = round(self._result * 16).to_bytes(2, "little", signed=True)
            data += b"\x4b\x46\x7f\xff\x0c\x10"
            self._to_say = [byte >> n & 1 for byte in (*data, _crc(data)) for n in range(8)]

    def _hold(self, duration_us: float) -> None:
        self._held = True
        self._pico.drive(self._pin, False)
        self._release.schedule(duration_us * 1000)

    def _let_go(self) -> None:
        self._held = False
        self._pico.drive(self._pin, True)
