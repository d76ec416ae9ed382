"""A Raspberry Pi Pico on rp2040py, run in step with its caller. No thread, no wall clock."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Protocol

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.gpio_pin import GPIOPinState
from rp2040py.rp2040 import RP2040

from steelyard_tools.emulator.bench import Alarm, Violation
from steelyard_tools.emulator.c_library import BuildError
from steelyard_tools.emulator.fast_core import FastCore
from steelyard_tools.emulator.flash import PICO_LAYOUT, Flash, Layout
from steelyard_tools.emulator.pio import PacedPio
from steelyard_tools.emulator.stock_core import StockCore
from steelyard_tools.emulator.uart import Uart
from steelyard_tools.emulator.usb import UsbHost
from steelyard_tools.emulator.watchdog import Watchdog

RAM_START = 0x20000000

_BLOCK_BYTES = 0x4000
_PERIPHERAL_ADDRESSES = range(0x40000000, 0xD0000000, _BLOCK_BYTES)
_HIGH_STATES = (GPIOPinState.HIGH, GPIOPinState.INPUT_PULL_UP)
_DRIVEN_STATES = (GPIOPinState.HIGH, GPIOPinState.LOW)


class Peripheral(Protocol):
    """A block of 32-bit registers, for `Pico.attach`."""

    def read(self, offset: int) -> int: ...

    def write(self, offset: int, value: int) -> None: ...


class _ErrorsOnly:
    """rp2040py's logger. Every boot touches registers that it warns are not modelled."""

    def debug(self, component_name: str, message: str) -> None:
        pass

    info = warning = debug

    def error(self, component_name: str, message: str) -> None:
        raise RuntimeError(f"emulator, {component_name}: {message}")


class Pico:
    """Powered on with `files` in its flash; time passes only in `run_for` and `run_until`.

    `files` become a littlefs volume at `layout`; bytes in their place are a ready-made volume.
    With `fast=False`, or without a C compiler, it runs on rp2040py's instruction loop.
    """

    def __init__(
        self,
        image: Path,
        files: Mapping[str, bytes] | bytes,
        usb: bool = True,
        layout: Layout = PICO_LAYOUT,
        fast: bool = True,
    ) -> None:
        mcu: Any = RP2040()
        self._mcu = mcu
        self._pause_alarm = self.alarm(self._pause)
        self._paused = False
        self._reset_cause: str | None = None
        self._violation: str | None = None
        self._watchers: list[Callable[..., None]] = []
        self.resets: list[str] = []
        """The cause of each reset so far: "button", "software" or "watchdog"."""

        mcu.logger = _ErrorsOnly()
        mcu.load_bootrom(BOOTROM_B1)
        load_uf2(image, mcu)

        self.flash = mcu.ssi = mcu.peripherals[0x18000] = Flash(mcu, layout)
        self.watchdog = mcu.peripherals[0x40058] = Watchdog(mcu, self._request_reset)
        self._core = mcu.simulator = self._make_core(fast)
        self.uarts = mcu.uart = [Uart(mcu, 0), Uart(mcu, 1)]
        mcu.peripherals[0x40034], mcu.peripherals[0x40038] = self.uarts
        self.i2c = mcu.i2c
        self.spi = mcu.spi
        self._pios = self._take_over_pio()
        self._usb = UsbHost(mcu.usb_ctrl) if usb else None
        self._end_loop_back = [self._loop_back(pin) for pin in range(len(mcu.gpio))]

        if isinstance(files, Mapping):
            self.flash.format(files)
        else:
            self.flash.volume = files
        self._core.start()

    @property
    def fast(self) -> bool:
        """Whether it runs on the instruction loop in C."""
        return isinstance(self._core, FastCore)

    @property
    def ram(self) -> memoryview:
        """The 264 KB from `RAM_START`, live and writable."""
        memory: memoryview = self._mcu.sram
        return memory

    @property
    def registers(self) -> list[int]:
        """R0 to R15."""
        return self._core.registers

    @property
    def usb(self) -> UsbHost:
        if self._usb is None:
            raise RuntimeError("this Pico was made with usb=False")
        return self._usb

    @property
    def now_ns(self) -> float:
        return float(self._mcu.clock.nanos)

    @property
    def now_ms(self) -> float:
        return self.now_ns / 1e6

    def run_for(self, duration_ms: float) -> None:
        """Let emulated time pass. A flash erase that has begun is finished first."""
        self._paused = False
        self._pause_alarm.schedule(duration_ms * 1e6)
        while not self._paused:
            self._core.run()
            if self._violation is not None:
                message, self._violation = self._violation, None
                raise Violation(message)
            if self._reset_cause is not None:
                self._reset(self._reset_cause)

    def run_until(self, condition: Callable[[], object], timeout_ms: float = 5000) -> None:
        """Run until `condition()`, which is asked every emulated millisecond."""
        deadline_ms = self.now_ms + timeout_ms
        while not condition():
            if self.now_ms >= deadline_ms:
                console = f"; the console shows:\n{self._usb.text[-2000:]}" if self._usb else ""
                raise TimeoutError(f"not within {timeout_ms} emulated ms{console}")
            self.run_for(1)

    def reset(self) -> None:
        """Pull RUN low for an instant. The flash keeps its contents; outside parts run on."""
        self.watchdog.reset()
        self._reset("button")

    def jump_clock(self, ticks_us: int) -> None:
        """Set the board's microsecond counter, to reach a wrap without waiting for it."""
        self._mcu.timer._epoch_nanos = self.now_ns - ticks_us * 1000

    def attach(self, address: int, peripheral: Peripheral) -> None:
        """Put registers at a free address, such as 0x40070000. Offsets go up to 0xFFF."""
        if address not in _PERIPHERAL_ADDRESSES or address >> 12 in self._mcu.peripherals:
            raise ValueError(f"{address:#x} is not the start of a free 16 KB block for peripherals")
        self._mcu.peripherals[address >> 12] = SimpleNamespace(
            read_uint32=lambda offset: peripheral.read(offset) & 0xFFFFFFFF,
            write_uint32_atomic=lambda offset, value, alias: peripheral.write(offset, value),
        )

    def profile(self, duration_ms: float, period_us: float = 10) -> Counter[int | None]:
        """Run, and count where the program counter is after each period: None is asleep."""
        if period_us <= 0:
            raise ValueError("the period must be above zero")
        samples: Counter[int | None] = Counter()

        def sample() -> None:
            samples[None if self._core.asleep else self.registers[15]] += 1
            alarm.schedule(period_us * 1000)

        alarm = self.alarm(sample)
        alarm.schedule(period_us * 1000)
        try:
            self.run_for(duration_ms)
        finally:
            alarm.cancel()
        return samples

    def alarm(self, callback: Callable[[], None]) -> Alarm:
        alarm: Alarm = self._mcu.clock.create_alarm(callback)
        return alarm

    def function(self, pin: int) -> int:
        """The pin's FUNCSEL."""
        return int(self._mcu.gpio[pin].function_select)

    def level(self, pin: int) -> bool:
        return self._mcu.gpio[pin].value in _HIGH_STATES

    def watch(self, pin: int, callback: Callable[[bool], None]) -> None:
        last = self.level(pin)

        def check(*states: GPIOPinState) -> None:
            nonlocal last
            if self.level(pin) != last:
                last = not last
                callback(last)

        self._watchers.append(check)
        self._mcu.gpio[pin].add_listener(check)

    def watch_driver(self, pin: int, callback: Callable[[bool], None]) -> None:
        """For an open-drain pin: tells whether the processor now pulls it low."""

        self._end_loop_back[pin]()  # the caller says what the wire does

        def check(state: GPIOPinState, before: GPIOPinState) -> None:
            if (state == GPIOPinState.LOW) != (before == GPIOPinState.LOW):
                callback(state == GPIOPinState.LOW)

        self._mcu.gpio[pin].add_listener(check)

    def drive(self, pin: int, level: bool | None) -> None:
        for pio in self._pios:
            pio.catch_up()
        if level is None:
            self._mcu.gpio[pin].release_input()
        else:
            self._mcu.gpio[pin].set_input_value(level)
        for pio in self._pios:
            pio.reschedule()

    def violate(self, message: str) -> None:
        self._violation = self._violation or f"at {self.now_ms:.3f} ms: {message}"
        self._core.stopped = True

    def _make_core(self, fast: bool) -> FastCore | StockCore:
        if fast:
            try:
                return FastCore(self._mcu, self._halt, self.watchdog.deadline_ns)
            except BuildError as error:
                warnings.warn(f"The emulated Pico will be slow: {error}", stacklevel=3)
        return StockCore(self._mcu, self._halt)

    def _halt(self) -> None:
        self.violate(f"the processor halted at {self.registers[15]:#x}")

    def _take_over_pio(self) -> list[PacedPio]:
        """Hide the PIO blocks from the instruction loop, and from nothing else."""
        mcu = self._mcu
        seen_by_pins = SimpleNamespace(
            pio=mcu.pio, pwm=mcu.pwm, sio=mcu.sio, update_io_interrupt=mcu.update_io_interrupt
        )
        for gpio in mcu.gpio:
            gpio.rp2040 = seen_by_pins
        paced = [PacedPio(block, mcu.clock) for block in mcu.pio]
        mcu.peripherals[0x50200], mcu.peripherals[0x50300] = paced
        mcu.pio = []
        return paced

    def _loop_back(self, pin: int) -> Callable[[], None]:
        """Make an output read back as what it drives, as on the chip. The result undoes that."""
        gpio = self._mcu.gpio[pin]

        def follow(state: GPIOPinState, before: GPIOPinState) -> None:
            if state in _DRIVEN_STATES:
                gpio.set_input_value(state == GPIOPinState.HIGH)
            elif before in _DRIVEN_STATES:
                gpio.release_input()

        end: Callable[[], None] = gpio.add_listener(follow)
        return end

    def _pause(self) -> None:
        self._paused = self._core.stopped = True

    def _request_reset(self, cause: str) -> None:
        self._reset_cause = cause
        self._core.stopped = True

    def _reset(self, cause: str) -> None:
        self._reset_cause = None
        self.resets.append(cause)
        self._mcu.pio = self._pios
        self._mcu.enter_reset(from_watchdog=cause != "button")
        self._mcu.pio = []
        for check in self._watchers:
            check()
        self._core.start()
