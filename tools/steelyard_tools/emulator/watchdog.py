"""The RP2040's watchdog. Unlike rp2040py's, it is cheap to feed and a reset switches it off."""

from collections.abc import Callable
from ctypes import c_double
from typing import Any

from rp2040py.peripherals.peripheral import BasePeripheral

_CTRL = 0x00
_LOAD = 0x04
_REASON = 0x08
_TRIGGER = 1 << 31
_ENABLE = 1 << 30
_REASON_TIMER = 1
_REASON_FORCE = 2
_NS_PER_COUNT = 500  # erratum RP2040-E1: it counts down twice a microsecond


class Watchdog(BasePeripheral):
    def __init__(self, mcu: Any, request_reset: Callable[[str], None]) -> None:
        super().__init__(mcu, "WATCHDOG")
        self._clock = mcu.clock
        self._request_reset = request_reset
        self._alarm = mcu.clock.create_alarm(self._check)
        self._registers: dict[int, int] = {}
        self.deadline_ns = c_double()
        """The loop in C feeds the watchdog by setting this."""

    @property
    def armed(self) -> bool:
        return bool(self._registers.get(_CTRL, 0) & _ENABLE)

    def reset(self) -> None:
        self._registers.clear()
        self._alarm.cancel()

    def read_uint32(self, offset: int) -> int:
        return self._registers.get(offset, 0)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == _LOAD:
            self.deadline_ns.value = self._clock.nanos + (value & 0xFFFFFF) * _NS_PER_COUNT
            return
        self._registers[offset] = value
        if offset == _CTRL and value & _TRIGGER:
            self._bite(_REASON_FORCE, "software")
        elif offset == _CTRL:
            self._check()

    def _check(self) -> None:
        left_ns = self.deadline_ns.value - self._clock.nanos
        if not self.armed:
            self._alarm.cancel()
        elif left_ns >= 1:
            self._alarm.schedule(left_ns)
        else:
            self._bite(_REASON_TIMER, "watchdog")

    def _bite(self, reason: int, cause: str) -> None:
        self._registers[_CTRL] = 0
        self._registers[_REASON] = reason
        self._request_reset(cause)
