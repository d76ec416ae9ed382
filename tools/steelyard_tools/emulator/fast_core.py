"""Runs the instruction loop in cortex_m0.c on rp2040py's memory, clock and peripherals."""

import ctypes
import functools
from collections.abc import Callable
from ctypes import CFUNCTYPE, POINTER, c_double, c_int, c_int64, c_uint32, c_void_p
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from steelyard_tools.emulator import c_library

SOURCE = Path(__file__).with_name("cortex_m0.c")

_POLLED_LIMIT = 32
# Reading these changes nothing, and they change only at an alarm or when a register is accessed.
_POLLED = (
    0xD0000004,  # GPIO_IN
    *(uart + 0x18 for uart in (0x40034000, 0x40038000)),  # FR
    *(pio + offset for pio in (0x50200000, 0x50300000) for offset in (0x04, 0x0C)),  # FSTAT, FLEVEL
)
_ALL_INTERRUPTS = 0xFFFFFFFF
_THREAD_PRIORITY = 4

_Read = CFUNCTYPE(c_uint32, c_double, c_uint32)
_Write = CFUNCTYPE(None, c_double, c_uint32, c_uint32, c_uint32)


def _words(names: str) -> list[tuple[str, type[c_uint32]]]:
    return [(name, c_uint32) for name in names.split()]


class _State(ctypes.Structure):
    """`Core` in cortex_m0.c. rp2040py's NVIC and SysTick work on it, by the names they know."""

    _fields_ = (
        ("r", c_uint32 * 16),
        *_words("n z c v other_sp on_process_stack unprivileged primask ipsr waiting event halted"),
        *_words("interrupts_updated pending_interrupts enabled_interrupts"),
        ("interrupt_priorities", c_uint32 * 4),
        *_words("pending_nmi pending_svcall pending_pend_sv pending_systick vtor shpr2 shpr3"),
        *_words("dividend divisor quotient remainder divider_status spinlocks latched_time"),
        *_words("polled_count polled_known"),
        ("polled", c_uint32 * _POLLED_LIMIT),
        ("polled_values", c_uint32 * _POLLED_LIMIT),
        *((name, c_int64) for name in ("cycles", "budget")),
        *((name, c_double) for name in ("now_ns", "timer_epoch_ns")),
        ("watchdog_deadline_ns", POINTER(c_double)),
        *((name, c_void_p) for name in ("rom", "flash", "ram", "usb_ram")),
        ("read", _Read),
        ("write", _Write),
    )

    @property
    def vect_pending(self) -> int:
        return int(library().most_urgent(ctypes.byref(self), _THREAD_PRIORITY, _ALL_INTERRUPTS))


@functools.cache
def library() -> ctypes.PyDLL:
    """Raises `c_library.BuildError`."""
    loaded = c_library.load(SOURCE)
    if loaded.core_size() != ctypes.sizeof(_State):
        raise RuntimeError(f"_State does not match Core in {SOURCE.name}")
    loaded.run.argtypes = (c_void_p, c_double, c_double, c_double)
    loaded.run.restype = c_double
    loaded.most_urgent.argtypes = (c_void_p, c_int, c_uint32)
    return loaded


class FastCore:
    """Offers what `StockCore` does, and takes the same emulated time."""

    def __init__(self, mcu: Any, on_halt: Callable[[], None], watchdog_ns: c_double) -> None:
        self.stopped = False
        self._library = library()
        self._mcu = mcu
        self._clock = mcu.clock
        self._on_halt = on_halt
        self._error: BaseException | None = None
        self._writers = {1: mcu.write_uint8, 2: mcu.write_uint16, 4: mcu.write_uint32}
        self._state = _State(
            polled_count=len(_POLLED),
            polled=_POLLED,
            watchdog_deadline_ns=ctypes.pointer(watchdog_ns),
            rom=_address_of(mcu.bootrom),
            flash=_address_of(mcu.flash),
            ram=_address_of(mcu.sram),
            usb_ram=_address_of(mcu.usb_dpram),
            read=_Read(self._read),
            write=_Write(self._write),
        )
        self._pointer = ctypes.byref(self._state)
        mcu.set_interrupt = self._set_interrupt
        mcu.ppb.rp2040 = SimpleNamespace(core=self._state, logger=mcu.logger)

    @property
    def registers(self) -> list[int]:
        return list(self._state.r)

    @property
    def asleep(self) -> bool:
        return bool(self._state.waiting)

    def start(self) -> None:
        """Leave reset."""
        self._mcu.leave_reset()
        state = self._state
        ctypes.memset(self._pointer, 0, _State.polled_count.offset)
        state.r[:] = list(self._mcu.core.registers)
        state.interrupt_priorities[0] = _ALL_INTERRUPTS
        state.divisor = 1

    def run(self) -> None:
        """Run until something sets `stopped`. An alarm must be pending."""
        state, pointer, run = self._state, self._pointer, self._library.run
        clock, tick, timer = self._clock, self._clock.tick, self._mcu.timer
        self.stopped = False
        while not self.stopped:
            if state.waiting:
                tick(clock.nanos_to_next_alarm)
                continue
            elapsed_ns = run(pointer, clock.nanos, clock.nanos_to_next_alarm, timer._epoch_nanos)
            if state.halted:
                state.halted = False
                self._on_halt()
            tick(elapsed_ns)
        if self._error is not None:
            error, self._error = self._error, None
            raise error

    def _read(self, elapsed_ns: float, address: int) -> int:
        try:
            if elapsed_ns:
                self._clock.tick(elapsed_ns)
            value: int = self._mcu.read_uint32(address)
        except BaseException as error:
            self._fail(error)
            return 0
        return value

    def _write(self, elapsed_ns: float, address: int, value: int, size: int) -> None:
        try:
            if elapsed_ns:
                self._clock.tick(elapsed_ns)
            self._writers[size](address, value)
        except BaseException as error:
            self._fail(error)

    def _fail(self, error: BaseException) -> None:
        """An exception cannot pass through C, so `run` raises it."""
        self._error = self._error or error
        self._state.budget = 0
        self.stopped = True

    def _set_interrupt(self, number: int, level: bool) -> None:
        state = self._state
        if state.pending_interrupts >> number & 1:
            if not level:
                state.pending_interrupts ^= 1 << number
        elif level:
            self._library.raise_interrupt(self._pointer, int(number))


def _address_of(memory: memoryview) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(memory))
