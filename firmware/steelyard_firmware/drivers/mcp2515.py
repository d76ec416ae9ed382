"""Microchip's MCP2515, as a `canopen.interfaces.Controller`.

The chip holds two frames, and a master may send more than that within one turn of the loop. So
`interrupted` moves them to a longer queue, if the runtime can call it when INT falls.
"""

from steelyard.portable import const, resident, seldom
from steelyard.protocols.fieldbus.canopen import (
    ABSENT,
    BUS_OFF,
    LENGTH_SHIFT,
    NO_FRAME,
    OVERRUN,
    PASSIVE,
    REMOTE,
)
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from steelyard_firmware.wiring import Spi

SPI_HZ = const(5_000_000)

# Instructions
_WRITE = const(0x02)
_READ = const(0x03)
_MODIFY = const(0x05)
_LOAD_TX = const(0x40)
_SEND = const(0x80)
_READ_RX = const(0x90)
_READ_STATUS = const(0xA0)
_RESET = const(0xC0)

# Registers
_RXF0 = const(0x00)
_CANCTRL = const(0x0F)
_RXF3 = const(0x10)
_RXM0 = const(0x20)  # and on through RXM1, CNF3, CNF2 and CNF1 to CANINTE
_CANINTE = const(0x2B)  # and on through CANINTF and EFLG to CANSTAT
_CANINTF = const(0x2C)
_EFLG = const(0x2D)
_TXB0CTRL = const(0x30)
_RXB0CTRL = const(0x60)

# Bits
_RX0IF = const(0x01)
_RX1IF = const(0x02)
_ERRIF = const(0x20)
_INTERRUPTS = const(_RX0IF | _RX1IF | _ERRIF)
_EP = const(0x18)
_TXBO = const(0x20)
_OVR = const(0xC0)
_TXREQ = const(0x08)
_BUKT = const(0x04)
_IDE = const(0x08)
_SRR = const(0x10)
_MODE = const(0xE0)
_CONFIGURATION = const(0x80)

# Phases
_CLOSED = const(0)
_TO_RESET = const(1)
_RESETTING = const(2)
_JOINING = const(3)
_RUNNING = const(4)

_RESET_US = const(5000)
_JOIN_US = const(100_000)
_QUEUE = const(16)
_READS_AT_ONCE = const(6)


def bit_timing(crystal_mhz: int, baud: int) -> bytes:
    """CNF3, CNF2 and CNF1, with the sample point as near to 87.5 % as the chip allows."""
    for quanta in (16, 15, 14, 12, 20, 10, 8, 25):
        prescaler, rest = divmod(crystal_mhz * 500_000, baud * quanta)
        if not rest and prescaler <= 64:
            after = max(2, quanta - 17)
            phase = (quanta - 1 - after) // 2
            propagation = quanta - 1 - after - phase
            return bytes((after - 1, 0x80 | phase - 1 << 3 | propagation - 1, prescaler - 1))
    raise ValueError(f"an MCP2515 with a crystal of {crystal_mhz} MHz cannot run at {baud} baud")


def _filters(identifiers: "Sequence[int]") -> bytes:
    """RXF0 to RXF5, RXM0 and RXM1.

    Only the first two filters have both buffers. They look at the low seven bits, a CANopen
    node's number, and so pass all of the usual frames. The others take what is left.
    """
    nodes: list[int] = []
    others = []
    for identifier in identifiers:
        if identifier & 0x7F not in nodes:
            if len(nodes) < 2:
                nodes.append(identifier & 0x7F)
            else:
                others.append(identifier)
    mask = 0x7FF
    for identifier in others[4:]:
        mask &= ~(identifier ^ others[3])
    values = (nodes * 2)[:2] + (others + [identifiers[0]] * 4)[:4] + [0x7F, mask]
    return b"".join(bytes((value >> 3, value << 5 & 0xFF, 0, 0)) for value in values)


class MCP2515:
    def __init__(
        self,
        spi: "Spi",
        select: "Callable[[int], object]",
        interrupt: "Callable[[], object]",
        crystal_mhz: int,
    ) -> None:
        """`spi` is in mode 0. `interrupt` gives the level of INT."""
        self._spi = spi
        self._select = select
        self._interrupt = interrupt
        self._crystal_mhz = crystal_mhz
        self._instruction = bytearray(1)
        self._status = bytearray(2)
        self._flags = bytearray(6)
        self._change = bytearray(4)
        self._outgoing = bytearray(14)
        self._queue = [bytearray(14) for _ in range(_QUEUE + 1)]
        self._head = self._tail = self._since = self._trouble = 0
        self._busy = False  # the loop is using the bus, so `interrupted` must not
        self._second_is_older = self._absent = False
        self.close()  # it may be on the bus from before a restart

    def open(self, baud: int, identifiers: "Sequence[int]") -> None:
        setup = _filters(identifiers) + bit_timing(self._crystal_mhz, baud) + bytes((_INTERRUPTS,))
        if setup != self._setup:
            self._setup: bytes = setup
            self._phase = _TO_RESET

    def close(self) -> None:
        self._phase = _CLOSED
        self._setup = b""
        self._tail = self._head
        self._instruct(_RESET)

    @resident
    def check(self, now: int) -> int:
        self._busy = True
        if self._phase == _RUNNING:
            self._collect()
        elif self._phase != _CLOSED:
            self._start(now)
        trouble = self._trouble
        self._trouble = 0
        self._busy = False
        return trouble | ABSENT if self._absent else trouble

    @resident
    def interrupted(self, pin: object) -> None:
        """For a soft interrupt, which can come between any two steps of the other methods."""
        if self._phase == _RUNNING and not self._busy:
            self._collect()

    @resident
    def receive(self, data: bytearray) -> int:
        if not self._interrupt() and self._phase == _RUNNING:
            self._busy = True
            self._collect()
            self._busy = False
        if self._tail == self._head:
            return NO_FRAME
        raw = self._queue[self._tail]
        length = min(raw[5] & 15, 8)
        for n in range(length):
            data[n] = raw[6 + n]
        frame = length << LENGTH_SHIFT | raw[1] << 3 | raw[2] >> 5
        if raw[2] & _SRR:
            frame |= REMOTE
        self._tail = (self._tail + 1) % (_QUEUE + 1)
        return frame

    @resident
    def send(self, identifier: int, data: bytearray, length: int) -> bool:
        """The chip sends from its highest buffer first, so they are filled downwards."""
        if self._phase != _RUNNING:
            return False
        self._busy = True
        self._status[0] = _READ_STATUS
        self._exchange(self._status)
        status = self._status[1]
        if not status & 0x04:
            buffer = 0 if status & 0x10 else 1 if status & 0x40 else 2
            raw = self._outgoing
            raw[0] = _LOAD_TX | buffer << 1
            raw[1] = identifier >> 3
            raw[2] = identifier << 5 & 0xFF
            raw[3] = raw[4] = 0
            raw[5] = length
            for n in range(length):
                raw[6 + n] = data[n]
            self._exchange(raw)
            self._instruct(_SEND | 1 << buffer)
        self._release()
        return not status & 0x04

    def discard(self) -> None:
        if self._phase == _RUNNING:
            self._busy = True
            for buffer in range(3):
                self._clear(_TXB0CTRL + 0x10 * buffer, _TXREQ)
            self._release()

    def _release(self) -> None:
        """INT may have fallen meanwhile, and will not fall again until it has been seen to."""
        if not self._interrupt():
            self._collect()
        self._busy = False

    @seldom
    def _start(self, now: int) -> None:
        waited_us = elapsed_us(now, self._since)
        if self._phase == _TO_RESET:
            self._instruct(_RESET)
            self._second_is_older = False
            self._phase = _RESETTING
            self._since = now
        elif self._phase == _RESETTING:
            if waited_us >= _RESET_US:
                self._configure()
        elif self._is_running():
            self._phase = _RUNNING
            self._absent = False
        elif waited_us > _JOIN_US:
            self._fail()

    def _configure(self) -> None:
        self._is_running()
        if self._flags[2] or self._flags[5] & _MODE != _CONFIGURATION:
            self._fail()
            return
        setup = self._setup
        self._write(_RXF0, setup[:12])
        self._write(_RXF3, setup[12:24])
        self._write(_RXM0, setup[24:])
        self._write(_RXB0CTRL, bytes((_BUKT,)))
        self._write(_CANCTRL, b"\0")  # normal mode, with no clock output
        self._phase = _RUNNING if self._is_running() else _JOINING
        self._absent = self._absent and self._phase != _RUNNING

    @seldom
    def _fail(self) -> None:
        self._absent = True
        self._phase = _TO_RESET

    def _is_running(self) -> bool:
        """Reads the flags. A chip that is missing, or has lost power, has other interrupts on."""
        flags = self._flags
        flags[0] = _READ
        flags[1] = _CANINTE
        self._exchange(flags)
        return flags[2] == _INTERRUPTS and not flags[5] & _MODE

    def _collect(self) -> None:
        first_was_read = False
        for reads in range(_READS_AT_ONCE + 1):
            if not self._is_running():
                self._fail()
                return
            pending = self._flags[3]
            if pending & _ERRIF or self._flags[4]:
                self._note_errors(self._flags[4])
            if first_was_read and pending & _RX1IF:
                self._second_is_older = True  # than whatever comes into the first from now on
            if reads == _READS_AT_ONCE:
                return
            first_was_read = bool(pending & _RX0IF) and not self._second_is_older
            if first_was_read:
                self._read_frame(_READ_RX)
            elif pending & _RX1IF:
                self._read_frame(_READ_RX | 4)
                self._second_is_older = False
            if self._interrupt() or not pending & (_RX0IF | _RX1IF):
                return

    def _note_errors(self, errors: int) -> None:
        self._clear(_CANINTF, _ERRIF)
        if errors & _OVR:
            self._clear(_EFLG, _OVR)
            self._trouble |= OVERRUN
        if errors & _EP:
            self._trouble |= PASSIVE
        if errors & _TXBO:  # the chip comes back by itself
            self._trouble |= BUS_OFF

    def _read_frame(self, instruction: int) -> None:
        raw = self._queue[self._head]
        raw[0] = instruction
        self._exchange(raw)
        if raw[2] & _IDE:
            return
        head = (self._head + 1) % (_QUEUE + 1)
        if head == self._tail:
            self._trouble |= OVERRUN
        else:
            self._head = head

    def _instruct(self, instruction: int) -> None:
        self._instruction[0] = instruction
        self._exchange(self._instruction)

    def _clear(self, register: int, bits: int) -> None:
        change = self._change
        change[0] = _MODIFY
        change[1] = register
        change[2] = bits
        change[3] = 0
        self._exchange(change)

    def _write(self, register: int, values: bytes) -> None:
        self._exchange(bytearray((_WRITE, register)) + values)

    def _exchange(self, buffer: bytearray) -> None:
        self._select(0)
        self._spi.write_readinto(buffer, buffer)
        self._select(1)
