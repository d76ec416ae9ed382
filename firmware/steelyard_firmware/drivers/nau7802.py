"""Nuvoton NAU7802, on channel 1 at a gain of 128. Its own regulator excites the cell with 3.0 V.

Its DRDY pin is not needed: the status register is asked when a sample is nearly due. That also
shows if the chip has been reset.
"""

from steelyard.portable import const, fast
from steelyard.ticks import elapsed_us
from steelyard.weighing.converter import NO_SAMPLE, OUT_OF_STEP
from steelyard_firmware.drivers.sequence import Sequence, nearest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from steelyard_firmware.wiring import I2c

_ADDRESS = const(0x2A)

_PU_CTRL = const(0x00)
_RESET = const(0x01)
_DIGITAL_ON = const(0x02)
_ALL_ON = const(0x86)  # and the analog part, and its regulator
_POWERED_UP = const(0x08)
_CYCLE_START = const(0x10)
_SAMPLE_READY = const(0x20)
_POWER_BITS = const(0x8F)

_CTRL1 = const(0x01)
_3V0_GAIN_128 = const(0x2F)

_CTRL2 = const(0x02)
_CALIBRATING = const(0x04)
_RATES = {10: 0x00, 20: 0x10, 40: 0x20, 80: 0x30, 320: 0x70}

_SAMPLE = const(0x12)
_ADC = const(0x15)
_CHOPPER_CLOCK_OFF = const(0x30)
_POWER = const(0x1C)
_FILTER_CAPACITOR = const(0x80)  # modules have one across channel 2

_POWER_UP_US = const(1000)  # it needs about 200
_REGULATOR_US = const(250_000)
_CALIBRATION_POLL_US = const(10_000)


class NAU7802:
    counts_per_mvv = 2_147_484  # 2**23 counts are 1/256 of the excitation
    settle_samples = 6
    depth = 1

    _eighth_us: int
    _asked_at: int
    _wait_us: int

    def __init__(self, i2c: "I2c") -> None:
        self._i2c = i2c
        self._byte = bytearray(1)
        self._sample = bytearray(3)
        self._sequence = Sequence()
        self._running = False
        self._asked_at = 0
        self._wait_us = 0
        self.select_rate(10)

    @fast
    def read(self, now: int) -> int:
        if not self._running:
            self._sequence.poll(now)
            return NO_SAMPLE
        if 0 <= elapsed_us(now, self._asked_at) < self._wait_us:
            return NO_SAMPLE
        counts = int(self._ask())
        self._asked_at = now
        self._wait_us = self._eighth_us if counts == NO_SAMPLE else 6 * self._eighth_us
        return counts

    def reset(self, now: int) -> None:
        self._sequence.begin(self._set_up(), now)

    def select_rate(self, rate_hz: int) -> None:
        self.rate_hz = nearest(_RATES, rate_hz)
        self._eighth_us = 125_000 // self.rate_hz

    def _ask(self) -> int:
        sample = self._sample
        try:
            status = self._get(_PU_CTRL)
            if status & _POWER_BITS != _ALL_ON | _POWERED_UP:
                return OUT_OF_STEP
            if not status & _SAMPLE_READY:
                return NO_SAMPLE
            self._i2c.readfrom_mem_into(_ADDRESS, _SAMPLE, sample)
        except OSError:
            return NO_SAMPLE
        return ((sample[0] ^ 0x80) - 0x80) << 16 | sample[1] << 8 | sample[2]

    def _set_up(self) -> "Iterator[int]":
        self._running = False
        self._put(_PU_CTRL, _RESET)
        self._put(_PU_CTRL, _DIGITAL_ON)
        yield _POWER_UP_US
        if not self._get(_PU_CTRL) & _POWERED_UP:
            return
        rate = _RATES[self.rate_hz]
        for register, value in (
            (_CTRL1, _3V0_GAIN_128),  # before the regulator is on: it would start at 4.5 V
            (_CTRL2, rate),
            (_ADC, _CHOPPER_CLOCK_OFF),
            (_POWER, _FILTER_CAPACITOR),
            (_PU_CTRL, _ALL_ON),
            (_PU_CTRL, _ALL_ON | _CYCLE_START),  # it does not convert until this bit rises
        ):
            self._put(register, value)
            yield 0
        yield _REGULATOR_US
        self._put(_CTRL2, rate | _CALIBRATING)  # of its offset, which depends on gain and rate
        while self._get(_CTRL2) & _CALIBRATING:
            yield _CALIBRATION_POLL_US
        # A failed calibration sets a bit beside the rate.
        self._running = self._get(_CTRL2) == rate and self._get(_CTRL1) == _3V0_GAIN_128

    def _get(self, register: int) -> int:
        self._i2c.readfrom_mem_into(_ADDRESS, register, self._byte)
        return self._byte[0]

    def _put(self, register: int, value: int) -> None:
        self._byte[0] = value
        self._i2c.writeto_mem(_ADDRESS, register, self._byte)
