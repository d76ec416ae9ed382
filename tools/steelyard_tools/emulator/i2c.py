"""Puts a model on one of the Pico's I2C buses, a byte at a time, at 400 kHz."""

from collections.abc import Callable
from typing import Any, Protocol

from rp2040py.peripherals.i2c import I2CMode

from steelyard_tools.emulator.bench import Bench

BYTE_NS = 9 * 2500


class Device(Protocol):
    address: int

    def begin(self, reading: bool) -> bool:
        """It has been addressed. Returns whether it acknowledges."""

    def read_byte(self) -> int: ...

    def write_byte(self, value: int) -> None: ...


class I2cBus:
    def __init__(self, bench: Bench, controller: Any, device: Device) -> None:
        self._controller = controller
        self._device = device
        self._finish: Callable[[], None]
        self._alarm = bench.alarm(lambda: self._finish())
        controller.on_connect = self._connect
        controller.on_write_byte = self._write
        controller.on_read_byte = self._read

    def _connect(self, address: int, mode: I2CMode) -> None:
        answers = address == self._device.address and self._device.begin(mode == I2CMode.READ)
        self._after_a_byte(lambda: self._controller.complete_connect(answers))

    def _write(self, value: int) -> None:
        self._device.write_byte(value)
        self._after_a_byte(lambda: self._controller.complete_write(True))

    def _read(self, acknowledged: bool) -> None:
        self._after_a_byte(lambda: self._controller.complete_read(self._device.read_byte()))

    def _after_a_byte(self, finish: Callable[[], None]) -> None:
        self._finish = finish
        self._alarm.schedule(BYTE_NS)
