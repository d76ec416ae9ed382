"""The host's end of standins/tour_link.py: calls from the board, and words that both can see."""

import struct
from dataclasses import dataclass

from steelyard_tools.emulator.esp32.debugger import Debugger

STARTED, WOKEN, OUTPUT, POWERED_DOWN, READ, PROGRAM, ERASE, FETCH = range(8, 16)
"""Lower numbers are those of tour/network.py."""

_BELL, _CALL, _ADDRESS, _COUNT, RESULT, WAKE_US, SAMPLE, PULSES = range(8)

SHARED = 0x50000000  # the RTC memory that MicroPython leaves to the ULP processor
WORDS_BYTES = 32
_KEPT_BLOCKS = 0x40070000  # eight, for standins/flash_boot.py
_READY = SHARED + 32
_LEVELS = SHARED + 64
# Two words of a peripheral that QEMU ignores. It stops before the write, so they take turns.
_BELLS = (0x3FF4B000, 0x3FF4B004)


@dataclass(frozen=True)
class Call:
    operation: int
    handle: int
    number: int
    address: int
    count: int


class Link:
    def __init__(self, debugger: Debugger) -> None:
        self._debugger = debugger
        self._bell = _BELLS[0]
        self._words = [0] * 8
        self._arm()

    def take_call(self, words: bytes) -> Call:
        """Once for each stop at the watchpoint, with the words as they are then."""
        self._words = list(struct.unpack("<8i", words))
        code, address, count = struct.unpack_from("<3I", words, 4 * _CALL)
        self._debugger.watch(self._bell, False)
        self._bell = sum(_BELLS) - self._bell
        self._arm()
        return Call(code & 15, code >> 4 & 255, code >> 12, address, count)

    def get(self, word: int) -> int:
        return self._words[word]

    def set(self, word: int, value: int) -> None:
        self._words[word] = value
        self._debugger.write_word(SHARED + 4 * word, value)

    def set_ready(self, ready: bytes) -> None:
        self._debugger.write(_READY, ready)

    def set_level(self, pin: int, level: int) -> None:
        self._debugger.write(_LEVELS + pin, bytes([level]))

    def keep_block(self, block: int, data: bytes) -> None:
        self._debugger.write(_KEPT_BLOCKS + block % 8 * len(data), data)

    def _arm(self) -> None:
        self._debugger.watch(self._bell, True)
        self.set(_BELL, self._bell)
