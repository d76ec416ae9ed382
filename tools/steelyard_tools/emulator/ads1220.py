"""The ADS1220 at its pins, with CS tied low. Breaking a datasheet's rule is a violation."""

from collections import deque

from steelyard_tools.emulator.bench import Bench
from steelyard_tools.emulator.model import ConverterModel

_NORMAL_HZ = (20, 45, 90, 175, 330, 600, 1000)
_TURBO_HZ = (40, 90, 180, 350, 660, 1200, 2000)
_SHORTEST_PULSE_NS = 60
_RESET_NS = 50e3 + 32 * 244
_TIMEOUT_NS = 13955 / 256e3 * 1e9
_SAMPLE_BITS = 24


class ADS1220Model(ConverterModel):
    """The cell is on AIN0 and AIN1, and its excitation on REFP0 and REFN0."""

    name = "ADS1220"

    def __init__(self, bench: Bench, clock: int, data: int, command: int, ready: int) -> None:
        super().__init__(bench)
        self._data, self._command, self._ready = data, command, ready
        self._conversion_alarm = bench.alarm(self._convert)
        self._timeout_alarm = bench.alarm(self._drop_command)
        self._edge_ns = -1e9
        self._pulses_to_miss = 0
        self._excused = False  # after an injected fault, the board cannot know the chip's count
        self._level: bool | None = None
        self.reset()
        bench.watch(clock, self._clock_changed)

    @property
    def rate_hz(self) -> int:
        rates = _TURBO_HZ if self.registers[1] >> 3 & 3 == 2 else _NORMAL_HZ
        return rates[min(6, self.registers[1] >> 5)]

    def reset(self) -> None:
        """As a dip in its supply does. It makes one conversion at a gain of 1, then idles."""
        self.registers = [0, 0, 0, 0]
        self.wakes += 1
        self._busy_until_ns = self._bench.now_ns + _RESET_NS
        self._word = 0
        self._unread = False
        self._drop_command()
        self._set_ready(False)
        self._show(True)
        self._restart()

    def miss_pulse(self, number: int) -> None:
        """Overlook the clock pulse that is so many from now."""
        self._pulses_to_miss = number

    def _fault_changed(self, before: str) -> None:
        if "unplugged" in (before, self._fault):
            self.reset()
        self._excused = True
        self._show(True)

    def _restart(self) -> None:
        self._converting = self._fault != "unplugged"
        if self._converting:
            self._conversion_alarm.schedule(self._period_ns)
        else:
            self._conversion_alarm.cancel()

    def _convert(self) -> None:
        first, second, third, _ = self.registers
        self._converting = bool(second & 0x04)
        if self._converting:
            self._conversion_alarm.schedule(self._period_ns)
        on_the_cell = first >> 4 == 0 and third >> 6 == 1 and not second & 0x03
        self._word = self._measure(self.counts * on_the_cell * 2 ** (first >> 1 & 7) / 128)
        self._unread = True
        if not self._answer_bits:  # a read that was not asked for by command is spoilt
            self._load(self._word, _SAMPLE_BITS, sample=True)
        self._set_ready(False)
        self._set_ready(True)

    def _load(self, value: int, bits: int, sample: bool) -> None:
        self._output = deque(bool(value >> at & 1) for at in reversed(range(bits)))
        self._sending_sample = sample and self._unread

    def _drop_command(self) -> None:
        self._byte = self._bits = self._answer_bits = 0
        self._to_write: list[int] = []
        self._load(0, 0, sample=False)

    def _clock_changed(self, high: bool) -> None:
        width_ns = self._bench.now_ns - self._edge_ns
        self._edge_ns = self._bench.now_ns
        if self._fault == "unplugged":
            return
        if width_ns < _SHORTEST_PULSE_NS:
            self._violate(f"the clock was {'low' if high else 'high'} for {width_ns:.0f} ns")
        if self._pulses_to_miss == 1:
            self._excused = True
        elif self._edge_ns < self._busy_until_ns:
            self._object("a clock pulse came during a reset")
        elif high:
            self._rise()
        else:
            self._fall()
        if self._pulses_to_miss and not high:
            self._pulses_to_miss -= 1

    def _rise(self) -> None:
        if self._is_ready:
            self._set_ready(False)
        self._show(self._output.popleft() if self._output else True)
        if self._sending_sample and not self._output:
            self._sending_sample = self._unread = False
            self.samples_read += 1

    def _fall(self) -> None:
        if self._answer_bits:  # no command is decoded during an answer
            self._answer_bits -= 1
        else:
            if not self._bits and not self._to_write:
                self._timeout_alarm.schedule(_TIMEOUT_NS)
            self._byte = (self._byte << 1 | self._bench.level(self._command)) & 0xFF
            self._bits = (self._bits + 1) % 8
            if not self._bits:
                self._take(self._byte)
        if not (self._bits or self._answer_bits or self._to_write):
            self._timeout_alarm.cancel()

    def _take(self, byte: int) -> None:
        first = byte >> 2 & 3
        named = list(range(first, first + (byte & 3) + 1))
        if self._to_write:
            self._write(self._to_write.pop(0), byte)
        elif byte >> 1 == 0x03:
            self.reset()
            self._excused = self._fault != "none"
        elif byte >> 1 == 0x04:
            self._restart()
        elif byte >> 4 == 1:
            self._answer_bits = _SAMPLE_BITS
            self._load(self._word, _SAMPLE_BITS, sample=True)
        elif byte >> 4 == 2 and named[-1] < 4:
            self._answer_bits = 8 * len(named)
            values = bytes(self.registers[register] for register in named)
            self._load(int.from_bytes(values, "big"), self._answer_bits, sample=False)
        elif byte >> 4 == 4 and named[-1] < 4:
            self._to_write = named
        elif byte:
            self._object(f"{byte:#04x} is not a command that is modelled")

    def _write(self, register: int, value: int) -> None:
        self.registers[register] = value
        if self._to_write:
            return
        first, second, third, fourth = self.registers
        if first >> 4 == 15 or second >> 5 == 7 or second >> 3 & 3 == 3 or fourth & 1:
            self._object(f"the registers {bytes(self.registers).hex(' ')} hold a reserved value")
        if third & 0x30 and (second >> 5 or second >> 3 & 3 == 2):
            self._object(f"the mains filter is on at {self.rate_hz} samples/s")
        if self._converting:
            self._restart()

    def _object(self, message: str) -> None:
        if not self._excused:
            self._violate(message)

    def _set_ready(self, ready: bool) -> None:
        self._is_ready = ready
        self._bench.drive(self._ready, None if self._fault == "unplugged" else not ready)

    def _show(self, level: bool) -> None:
        on_the_wire = self._on_the_wire(level)
        if on_the_wire != self._level:
            self._level = on_the_wire
            self._bench.drive(self._data, on_the_wire)
