"""Strict stand-ins for MicroPython's `machine`, `rp2` and USB console, on a simulated clock.

A call that would block or misbehave on a board fails here. `World` is also a bench for the
emulator's converter models.
"""

import errno
from collections import deque
from types import SimpleNamespace

from rp2040py.clock.simulation_clock import SimulationClock

from steelyard_tools.emulator.bench import Violation

_CALL_NS = 4000
_ARMED_MARK = 0x6AB73121
_WATCHDOG_BASES = {"RP2040": 0x40058000, "RP2350": 0x400D8000}


def ticks_diff(later, earlier):
    return (later - earlier + 2**29) % 2**30 - 2**29


class World:
    def __init__(self):
        self.chip = "RP2040"
        """Or RP2350, ESP32, ESP32S3."""
        self.resets = []
        self.interrupt_ns = 0
        """If set, an interrupt this long follows each pin access that is not masked."""
        self.masked = False
        self.longest_masked_ns = 0
        self.outputs = {}
        self.pulled_up = set()
        self.scheduled = deque()
        """Timer callbacks that are due. They run after the next pin access or wait."""
        self.uarts = {}
        self.i2c_devices = []
        self.duties = {}
        self.machines = {}
        self.timer_inits = 0
        self.watchdog_timeout_ms = None
        self.feeds = 0
        self.watchdog_reason = 0
        self.watchdog_mark = _ARMED_MARK
        """Scratch register 4, as a run with the watchdog armed leaves it."""
        self.scratch_1 = 0
        self.rtc_memory = b""
        self._clock = SimulationClock()
        self._driven = {}
        self._watchers = {}

    @property
    def now_ns(self):
        return self._clock.nanos

    @property
    def rp2(self):
        return self.chip in _WATCHDOG_BASES

    def ticks_ms(self):
        return int(self.now_ns // 1_000_000) % 2**30

    def ticks_us(self):
        return int(self.now_ns // 1000) % 2**30

    def wait(self, duration_us):
        self._clock.tick(duration_us * 1000)
        while self.scheduled and not self.masked:
            self.scheduled.popleft()()

    def alarm(self, callback):
        return self._clock.create_alarm(callback)

    def level(self, pin):
        return self.outputs.get(pin, pin in self.pulled_up)

    def watch(self, pin, callback):
        self._watchers[pin] = callback

    def drive(self, pin, level):
        self._driven[pin] = level

    def violate(self, message):
        raise Violation(message)

    def put(self, pin, level):
        before = self.level(pin)
        self.outputs[pin] = bool(level)
        if self.outputs[pin] != before and pin in self._watchers:
            self._watchers[pin](self.outputs[pin])
        self._spend()

    def get(self, pin):
        driven = self._driven.get(pin)
        assert driven is not None or pin in self.outputs or pin in self.pulled_up, f"{pin} floats"
        level = self.level(pin) if driven is None else driven
        self._spend()
        return int(level)

    def spi_exchange(self, clock, command, data, out, into):
        """In mode 1."""
        assert len(out) == len(into)
        for at, byte in enumerate(out):
            for bit in reversed(range(8)):
                self.put(command, byte >> bit & 1)
                self.put(clock, 1)
                self.put(clock, 0)
                into[at] = into[at] << 1 & 0xFF | self.get(data)

    def i2c_write(self, address, data):
        device = self._addressed(address, False, len(data))
        for byte in data:
            device.write_byte(byte)

    def i2c_read(self, address, buffer):
        device = self._addressed(address, True, len(buffer))
        buffer[:] = bytes(device.read_byte() for _ in buffer)

    def _addressed(self, address, reading, count):
        self.wait(22.5 * (1 + count))
        for device in self.i2c_devices:
            if device.address == address and device.begin(reading):
                return device
        raise OSError(errno.EIO, "no acknowledgement")

    def _spend(self):
        self.wait((_CALL_NS + (0 if self.masked else self.interrupt_ns)) / 1000)


def machine_module(world):
    class Pin:
        IN, OUT, PULL_UP = "in", "out", "pull up"

        def __init__(self, number, mode=None, pull=None, *, value=None):
            if not 0 <= number < {"ESP32": 40, "ESP32S3": 49}.get(world.chip, 30):
                raise ValueError("invalid pin")
            self.number = number
            if mode:
                self.init(mode, pull, value=value)

        def init(self, mode, pull=None, *, value=None):
            input_only = world.chip == "ESP32" and self.number >= 34
            if input_only and mode == Pin.OUT:
                raise ValueError("pin can only be input")
            if pull == Pin.PULL_UP:
                assert not input_only, "ESP-IDF logs an error"
                world.pulled_up.add(self.number)
            if mode == Pin.OUT:
                assert value is not None, "an output without a first value may glitch"
                world.put(self.number, value)

        def value(self, level=None):
            if level is None:
                return world.get(self.number)
            assert self.number in world.outputs, f"{self.number} is not an output"
            return world.put(self.number, level)

        __call__ = value

        def on(self):
            self.value(1)

        def off(self):
            self.value(0)

    class UART:
        def __init__(self, number, *, baudrate, bits, parity, stop, tx, rx, txbuf, rxbuf, timeout):
            assert timeout == 0
            assert (tx.number % 4, rx.number % 4) == (0, 1) if world.rp2 else number in (1, 2)
            world.uarts[number] = self
            self.format = (baudrate, bits, parity, stop)
            self.incoming = bytearray()
            self.sent = bytearray()
            self._txbuf = txbuf
            self._character_ns = (1 + bits + (parity is not None) + stop) * 1e9 / baudrate
            self._done_ns = 0

        def any(self):
            return len(self.incoming)

        def readinto(self, buffer, count):
            count = min(count, len(buffer))
            assert count <= len(self.incoming), "this would wait for more"
            buffer[:count] = self.incoming[:count]
            del self.incoming[:count]
            return count

        def write(self, buffer, offset, count):
            self._done_ns = max(self._done_ns, world.now_ns) + count * self._character_ns
            queued = (self._done_ns - world.now_ns) / self._character_ns
            assert round(queued) <= self._txbuf, "this would wait for room"
            self.sent += buffer[offset : offset + count]
            return count

        def txdone(self):
            return world.now_ns >= self._done_ns

    class Timer:
        ONE_SHOT, PERIODIC = "one shot", "periodic"

        def __init__(self, number):
            assert number in ((-1,) if world.rp2 else range(4)), "there is no such timer"
            self._alarm = world.alarm(self._expire)

        def init(self, *, mode, period, callback, tick_hz=1000):
            world.timer_inits += 1
            assert world.rp2 or world.timer_inits < 255, "this would stop an ESP32's clock"
            self._periodic = {Timer.ONE_SHOT: False, Timer.PERIODIC: True}[mode]
            self._callback = lambda: callback(self)
            self._period_ns = period * 1e9 / tick_hz
            self._alarm.schedule(self._period_ns)

        def _expire(self):
            world.scheduled.append(self._callback)
            if self._periodic:
                self._alarm.schedule(self._period_ns)

        def deinit(self):
            self._alarm.cancel()

    class PWM:
        def __init__(self, pin, *, freq, duty_u16):
            assert 8 <= freq <= 62_500_000
            self._pin = pin.number
            self.duty_u16(duty_u16)

        def duty_u16(self, duty):
            assert 0 <= duty <= 65535
            world.duties[self._pin] = duty

    class I2C:
        def __init__(self, number, *, sda, scl, freq, timeout):
            if world.rp2:
                assert (sda.number % 4, scl.number % 4) == (2 * number, 2 * number + 1)
            else:
                assert timeout // 10_000 >= 2, "ESP-IDF may give up before the transfer has begun"

        def writeto_mem(self, address, register, data):
            world.i2c_write(address, bytes([register, *data]))

        def readfrom_mem_into(self, address, register, buffer):
            world.i2c_write(address, bytes([register]))
            world.i2c_read(address, buffer)

    class SoftSPI:
        def __init__(self, *, baudrate, polarity, phase, sck, mosi, miso):
            assert (polarity, phase) == (0, 1)
            self._pins = (sck.number, mosi.number, miso.number)

        def write_readinto(self, out, into):
            world.spi_exchange(*self._pins, out, into)

    class WDT:
        def __init__(self, *, timeout):
            if world.rp2 and timeout > 8388:
                raise ValueError("timeout exceeds 8388")
            world.watchdog_timeout_ms = timeout
            world.watchdog_mark = _ARMED_MARK

        def feed(self):
            world.feeds += 1

    class Memory:
        def __getitem__(self, address):
            registers = {
                0x08: world.watchdog_reason,
                0x10: world.scratch_1,
                0x1C: world.watchdog_mark,
            }
            return registers[address - _WATCHDOG_BASES[world.chip]]

        def __setitem__(self, address, value):
            if address == _WATCHDOG_BASES[world.chip] + 0x1C:
                world.watchdog_mark = value
                return
            if address == _WATCHDOG_BASES[world.chip] + 0x10:
                world.scratch_1 = value
                return
            assert (address, value) == (_WATCHDOG_BASES[world.chip] + 0x3000, 0x40000000)
            world.watchdog_timeout_ms = None

    def rtc_memory(data=None):
        assert not world.rp2
        world.rtc_memory = world.rtc_memory if data is None else bytes(data)
        return world.rtc_memory

    def reset():
        world.resets.append("software")
        raise SystemExit

    def disable_irq():
        assert not world.masked
        world.masked = True
        return world.now_ns

    def enable_irq(state):
        world.masked = False
        world.longest_masked_ns = max(world.longest_masked_ns, world.now_ns - state)

    return SimpleNamespace(
        Pin=Pin,
        PWM=PWM,
        I2C=I2C,
        SoftSPI=SoftSPI,
        unique_id=lambda: bytes(range(8)),
        Timer=Timer,
        UART=UART,
        WDT=WDT,
        RTC=lambda: SimpleNamespace(memory=rtc_memory),
        reset=reset,
        WDT_RESET=3,
        reset_cause=lambda: 3 if world.watchdog_reason else 1,
        mem32=Memory(),
        disable_irq=disable_irq,
        enable_irq=enable_irq,
    )


def rp2_module(world):
    class StateMachine:
        """Only its FIFOs: the programs themselves run in the emulator's tests."""

        def __init__(self, number):
            unused = number not in world.machines or not world.machines[number].program
            assert unused, f"state machine {number} is taken"
            world.machines[number] = self
            self.running = False
            self.program = None
            self.received = deque()
            self.given = deque()

        def init(self, program, *, freq, sideset_base, in_base, jmp_pin=None):
            self.program = program
            self.running = False
            self.received.clear()
            self.given.clear()
            world.put(sideset_base.number, 0)

        def active(self, on):
            assert self.program or not on
            self.running = bool(on)

        def rx_fifo(self):
            return len(self.received)

        def tx_fifo(self):
            return len(self.given)

        def get(self):
            assert self.received, "this would wait for a word"
            return self.received.popleft()

        def put(self, word):
            assert len(self.given) < 4, "this would wait for room"
            assert 0 <= word < 2**30, "this would allocate"
            self.given.append(word)

    class DMA:
        """Empties a state machine's FIFO into a ring, when it is asked how far it has got."""

        running = False

        def pack_ctrl(self, *, inc_read, ring_sel, ring_size, treq_sel):
            assert (inc_read, ring_sel) == (False, True)
            return 1 << ring_size, treq_sel

        def config(self, *, read, write, count, ctrl, trigger):
            self._size, request = ctrl
            block, index = divmod(request - 4, 8)
            assert (read, write % self._size) == (0x50200020 + block * 0x100000 + 4 * index, 0)
            self._fifo = world.machines[4 * block + index].received
            self._ring, self._written, self._left, self.running = write, 0, count, trigger

        def active(self, on):
            self.running = bool(on)

        @property
        def count(self):
            memory, at = buffers[self._ring >> 12], (self._ring & 0xFFF) - 16
            while self.running and self._fifo:
                word = self._fifo.popleft().to_bytes(4, "little")
                memory[at + self._written : at + self._written + 4] = word
                self._written, self._left = (self._written + 4) % self._size, self._left - 1
            return self._left

    buffers = []

    def addressof(buffer):
        if not any(each is buffer for each in buffers):
            buffers.append(buffer)
        return [each is buffer for each in buffers].index(True) << 12 | 16

    world.uctypes = SimpleNamespace(addressof=addressof)

    def asm_pio(*, sideset_init, in_shiftdir=0, out_shiftdir=0, fifo_join=0):
        return lambda program: program.__name__

    pio = SimpleNamespace(OUT_LOW=2, SHIFT_LEFT=0, SHIFT_RIGHT=1, JOIN_RX=2)
    return SimpleNamespace(PIO=pio, StateMachine=StateMachine, DMA=DMA, asm_pio=asm_pio)


class UsbPort:
    """Plays sys.stdin and sys.stdout, and their buffers."""

    def __init__(self):
        self.buffer = self
        self.room = 1 << 20
        self.text = ""
        self.typed = b""

    def write(self, data, offset, count):
        assert count <= self.room, "this would wait for the terminal"
        self.room -= count
        self.text += data[offset : offset + count].decode()

    def read(self, count):
        assert count <= len(self.typed), "this would wait for the terminal"
        data, self.typed = self.typed[:count], self.typed[count:]
        return data


class Poll:
    def __init__(self, port):
        self._port = port

    def register(self, stream, events):
        assert stream is self._port
        self._events = events

    def ipoll(self, timeout):
        assert timeout == 0
        ready = self._port.room if self._events == 4 else self._port.typed
        return [(self._port, self._events)] if ready else []
