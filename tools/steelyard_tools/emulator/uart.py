"""The RP2040's PL011 UART, with its FIFOs, BUSY flag, interrupts and true character timing."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rp2040py.peripherals.peripheral import BasePeripheral

_DR = 0x00
_FR = 0x18
_IBRD = 0x24
_FBRD = 0x28
_LCR_H = 0x2C
_CR = 0x30
_IFLS = 0x34
_IMSC = 0x38
_RIS = 0x3C
_MIS = 0x40
_ICR = 0x44

_BUSY, _RXFE, _TXFF, _RXFF, _TXFE = 0x08, 0x10, 0x20, 0x40, 0x80
_RX_LEVEL, _TX_LEVEL, _RX_TIMEOUT = 0x10, 0x20, 0x40
_FIFO_DEPTH = 32
_TRIGGER_LEVELS = (4, 8, 16, 24, 28)
_TIMEOUT_BITS = 32
_PERIPHERAL_CLOCKS_HZ = {0: 125e6, 1: 125e6, 2: 48e6, 4: 12e6}  # by CLK_PERI_CTRL.AUXSRC


@dataclass(frozen=True)
class Format:
    baud: float = 38400
    bits: int = 8
    parity: str = "E"
    stop_bits: int = 1

    def __str__(self) -> str:
        return f"{self.baud:.0f} {self.bits}{self.parity}{self.stop_bits}"

    @property
    def bit_ns(self) -> float:
        return 1e9 / self.baud

    @property
    def character_ns(self) -> float:
        return len(self.levels(0)) * self.bit_ns

    def levels(self, value: int) -> list[bool]:
        """The line's level for each bit of a character, from start bit to last stop bit."""
        data = [bool(value >> bit & 1) for bit in range(self.bits)]
        parity = [] if self.parity == "N" else [sum(data) % 2 == (self.parity == "E")]
        return [False, *data, *parity] + [True] * self.stop_bits

    def understands(self, other: "Format") -> bool:
        close = abs(self.baud / other.baud - 1) < 0.02
        return close and (self.bits, self.parity) == (other.bits, other.parity)


class Uart(BasePeripheral):
    def __init__(self, mcu: Any, index: int) -> None:
        super().__init__(mcu, f"UART{index}")
        self.on_bit: Callable[[bool], None] = lambda level: None
        self.on_character: Callable[[int], None] = lambda value: None
        """Called as the last stop bit ends."""
        self.overruns = 0
        self._mcu = mcu
        self._irq = mcu.uart[index].irq
        self._bit_alarm = mcu.clock.create_alarm(self._next_bit)
        self._timeout_alarm = mcu.clock.create_alarm(self._time_out)
        self._to_send: deque[int] = deque()
        self._received: deque[int] = deque()
        self._levels: deque[bool] = deque()
        self.reset()

    def reset(self) -> None:
        self._registers = {_CR: 0x300, _IFLS: 0x12, _IMSC: 0, _IBRD: 0, _FBRD: 0, _LCR_H: 0}
        self._raised = 0
        self._shifting: int | None = None
        self._bit_ns = 0.0
        for queue in (self._to_send, self._received, self._levels):
            queue.clear()
        self._bit_alarm.cancel()
        self._timeout_alarm.cancel()
        self._signal()
        self.on_bit(True)

    @property
    def enabled(self) -> bool:
        return bool(self._registers[_CR] & 1)

    @property
    def format(self) -> Format:
        clock_hz = _PERIPHERAL_CLOCKS_HZ[self._mcu.clocks.peri_ctrl >> 5 & 7]
        control = self._registers[_LCR_H]
        return Format(
            baud=clock_hz / (16 * (self._registers[_IBRD] + self._registers[_FBRD] / 64)),
            bits=5 + (control >> 5 & 3),
            parity="N" if not control & 2 else "E" if control & 4 else "O",
            stop_bits=2 if control & 8 else 1,
        )

    def receive(self, value: int) -> None:
        """A character has arrived."""
        if len(self._received) == _FIFO_DEPTH:
            self.overruns += 1
            return
        self._received.append(value)
        if len(self._received) >= self._rx_trigger:
            self._raised |= _RX_LEVEL
            self._signal()
        self._timeout_alarm.schedule(_TIMEOUT_BITS * self.format.bit_ns)

    def read_uint32(self, offset: int) -> int:
        if offset == _FR:
            sending, received = len(self._to_send), len(self._received)
            return (
                (_TXFE if not sending else _TXFF if sending == _FIFO_DEPTH else 0)
                | (_RXFE if not received else _RXFF if received == _FIFO_DEPTH else 0)
                | (_BUSY if self._shifting is not None else 0)
            )
        if offset == _DR:
            return self._take()
        if offset == _RIS:
            return self._raised
        if offset == _MIS:
            return self._raised & self._registers[_IMSC]
        return self._registers.get(offset, 0)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == _DR:
            self._queue(value & 0xFF)
        elif offset == _ICR:
            self._raised &= ~self.raw_write_value
        else:
            self._registers[offset] = value
        self._signal()

    @property
    def _rx_trigger(self) -> int:
        return _TRIGGER_LEVELS[self._registers[_IFLS] >> 3 & 7]

    @property
    def _tx_trigger(self) -> int:
        return _TRIGGER_LEVELS[self._registers[_IFLS] & 7]

    def _signal(self) -> None:
        self._mcu.set_interrupt(self._irq, bool(self._raised & self._registers[_IMSC]))

    def _take(self) -> int:
        value = self._received.popleft() if self._received else 0
        if len(self._received) < self._rx_trigger:
            self._raised &= ~_RX_LEVEL
        if not self._received:
            self._raised &= ~_RX_TIMEOUT
        self._signal()
        return value

    def _time_out(self) -> None:
        if self._received:
            self._raised |= _RX_TIMEOUT
            self._signal()

    def _queue(self, value: int) -> None:
        if not self.enabled or len(self._to_send) == _FIFO_DEPTH:
            return
        self._to_send.append(value)
        if len(self._to_send) > self._tx_trigger:
            self._raised &= ~_TX_LEVEL
        if self._shifting is None:
            self._next_bit()

    def _next_bit(self) -> None:
        if not self._levels:
            if self._shifting is not None:
                self.on_character(self._shifting)
            self._load_shifter()
        if self._levels:
            self.on_bit(self._levels.popleft())
            self._bit_alarm.schedule(self._bit_ns)

    def _load_shifter(self) -> None:
        self._shifting = None
        if not self._to_send:
            return
        form = self.format
        self._shifting = self._to_send.popleft() & (1 << form.bits) - 1
        self._levels.extend(form.levels(self._shifting))
        self._bit_ns = form.bit_ns
        # The interrupt comes from passing through the level, not from being below it.
        if len(self._to_send) == self._tx_trigger:
            self._raised |= _TX_LEVEL
            self._signal()
