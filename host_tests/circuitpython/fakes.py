"""Strict stand-ins for CircuitPython 10's modules, from its documentation and its source.

A call that would raise, wait or misbehave on a board fails here. They stand on the `World` of the
MicroPython fakes, for its clock, its pins and the converter models.
"""

import errno


class Module:
    """CircuitPython, on which this file runs too, has no SimpleNamespace."""

    def __init__(self, **attributes):
        for name, value in attributes.items():
            setattr(self, name, value)


class Reset(BaseException):
    """`microcontroller.reset` does not return."""


def names(text):
    return Module(**{name: name for name in text.split()})


class UsbSerial:
    def __init__(self):
        self.timeout = self.write_timeout = None
        self.connected = True
        self.room = 1 << 20
        self.incoming = bytearray()
        self.sent = bytearray()

    @property
    def in_waiting(self):
        return len(self.incoming)

    def readinto(self, buffer):
        assert self.timeout == 0, "this would wait for a full buffer"
        count = min(len(buffer), len(self.incoming))
        buffer[:count] = self.incoming[:count]
        self.incoming = self.incoming[count:]
        return count

    def write(self, data):
        assert self.write_timeout == 0, "this would wait for the terminal"
        count = min(len(data), self.room)
        self.room -= count
        self.sent += data[:count]
        return count

    def reset_output_buffer(self):
        pass


class Watchdog:
    def __init__(self, world, longest_s):
        self._world, self._longest_s = world, longest_s
        self.timeout = 0
        self._mode = None
        self.on_feed = lambda: None

    @property
    def mode(self):
        return self._mode

    @mode.setter
    def mode(self, mode):
        assert mode is None or (mode == "RESET" and 0 < self.timeout <= self._longest_s)
        self._mode = mode
        self._fed_ns = self._world.now_ns

    def feed(self):
        assert self._mode, "it is not running"
        assert self._world.now_ns - self._fed_ns < self.timeout * 1e9, "it has reset the board"
        self._fed_ns = self._world.now_ns
        self.on_feed()


class Runtime:
    """`modules` are by name. The rest is for a test to look at and to set."""

    def __init__(self, world, espressif):
        self.world = world
        self.booting = True
        self.claimed = set()
        self.uarts = {}
        self.usb = {"console", "drive", "hid", "midi"}
        self.drive = Module(readonly=True)
        self.console = UsbSerial()
        self.watchdog = Watchdog(world, 3600 if espressif else 8)
        self.nvm = bytearray(8192) if espressif else bytearray(b"\xff" * 4096)
        gpios = [n for n in range(49) if not 22 <= n <= 25] if espressif else range(30)
        reasons = names(
            "BROWNOUT HARD_FAULT WATCHDOG PROGRAMMATIC USER NO_CIRCUITPY NO_HEAP"
            " USB_BOOT_DEVICE_NOT_INTERFACE_ZERO USB_TOO_MANY_ENDPOINTS"
            " USB_TOO_MANY_INTERFACE_NAMES"
        )
        self.modules = {
            "microcontroller": Module(
                pin=Module(**{f"GPIO{n}": Module(number=n) for n in gpios}),
                cpu=Module(uid=bytearray(range(8)), reset_reason="POWER_ON"),
                ResetReason=names("POWER_ON SOFTWARE WATCHDOG"),
                nvm=self.nvm,
                watchdog=self.watchdog,
                reset=self._reset,
                delay_us=world.wait,
                disable_interrupts=lambda: setattr(world, "masked", True),
                enable_interrupts=lambda: setattr(world, "masked", False),
            ),
            "supervisor": Module(
                runtime=Module(autoreload=True, safe_mode_reason=None, run_reason="STARTUP"),
                RunReason=names("STARTUP REPL_RELOAD"),
                ticks_ms=lambda: int(world.now_ns // 1_000_000) % 2**29,
                status_bar=Module(console=True),
                SafeModeReason=reasons,
            ),
            "storage": Module(
                remount=self._remount,
                getmount={"/": self.drive}.get,
                disable_usb_drive=lambda: self._disable("drive"),
            ),
            "usb_cdc": Module(console=self.console, data=None, enable=self._enable_serial),
            "usb_hid": Module(disable=lambda: self._disable("hid")),
            "usb_midi": Module(disable=lambda: self._disable("midi")),
            "watchdog": Module(WatchDogMode=names("RESET RAISE")),
        }
        self.modules.update(_pin_modules(self, world))
        self._in_endpoints = 4 if espressif else 7

    def end_boot(self):
        self.booting = False
        needed = sum(2 if device in ("console", "data") else 1 for device in self.usb)
        assert needed <= self._in_endpoints, "safe mode: too many USB endpoints"

    def claim(self, *pins):
        numbers = {pin.number for pin in pins if pin is not None}
        if numbers & self.claimed:
            raise ValueError(f"GPIO{min(numbers & self.claimed)} in use")
        self.claimed |= numbers
        return numbers

    def _reset(self):
        raise Reset

    def _remount(self, path, readonly=False):
        assert self.booting, "Cannot remount path when visible via USB."
        self.drive.readonly = readonly

    def _disable(self, device):
        assert self.booting, "Cannot change USB devices now"
        self.usb.discard(device)

    def _enable_serial(self, *, console=True, data=False):
        assert self.booting, "Cannot change USB devices now"
        assert console
        if data:
            self.usb.add("data")
            self.modules["usb_cdc"].data = UsbSerial()


def _pin_modules(runtime, world):
    class DigitalInOut:
        def __init__(self, pin):
            runtime.claim(pin)
            self._number = pin.number

        def switch_to_input(self, pull=None):
            if pull == "UP":
                world.pulled_up.add(self._number)

        def switch_to_output(self, value=False):
            world.put(self._number, value)

        @property
        def value(self):
            return bool(world.get(self._number))

        @value.setter
        def value(self, level):
            if self._number not in world.outputs:
                raise AttributeError("Cannot set value when direction is input.")
            world.put(self._number, level)

    class UART:
        Parity = names("EVEN ODD")

        def __init__(
            self, tx, rx, *, rs485_dir, baudrate, bits, parity, stop, timeout, receiver_buffer_size
        ):
            assert timeout == 0, "a read would wait for a full buffer"
            assert parity in (None, "EVEN", "ODD")
            self._pins = runtime.claim(tx, rx, rs485_dir)
            self.format = (baudrate, bits, parity, stop)
            self.direction = rs485_dir and rs485_dir.number
            self.incoming = bytearray()
            self.writes = []
            """The driver is off between two of these."""
            runtime.uarts[tx.number] = self

        @property
        def in_waiting(self):
            assert self._pins, "Object has been deinitialized"
            return len(self.incoming)

        def readinto(self, buffer):
            count = min(len(buffer), self.in_waiting)
            buffer[:count] = self.incoming[:count]
            self.incoming = self.incoming[count:]
            return count or None

        def write(self, data):
            assert self._pins, "Object has been deinitialized"
            baudrate, bits, parity, stop = self.format
            world.wait(len(data) * (1 + bits + bool(parity) + stop) * 1e6 / baudrate)
            self.writes.append(bytes(data))
            return len(data)

        def deinit(self):
            runtime.claimed -= self._pins
            self._pins = set()

    class Bus:
        _locked = False

        def try_lock(self):
            was, self._locked = self._locked, True
            return not was

        def _need_lock(self):
            if not self._locked:
                raise RuntimeError("Function requires lock")

    class I2C(Bus):
        def __init__(self, scl, sda, *, frequency):
            if all(device.fault == "unplugged" for device in world.i2c_devices):
                raise RuntimeError("No pull up found on SDA or SCL; check your wiring")
            runtime.claim(scl, sda)

        def writeto(self, address, data):
            self._need_lock()
            world.i2c_write(address, data)

        def writeto_then_readfrom(self, address, out, into):
            self.writeto(address, out)
            world.i2c_read(address, into)

    class SPI(Bus):
        def __init__(self, clock, mosi, miso):
            runtime.claim(clock, mosi, miso)
            self._pins = (clock.number, mosi.number, miso.number)
            self._mode = (0, 0)
            world.put(clock.number, 0)

        def configure(self, *, baudrate, polarity, phase):
            self._need_lock()
            self._mode = (polarity, phase)

        def write_readinto(self, out, into):
            self._need_lock()
            assert self._mode == (0, 1)
            world.spi_exchange(*self._pins, out, into)

    class PWMOut:
        def __init__(self, pin, *, frequency, duty_cycle):
            runtime.claim(pin)
            self._number = pin.number
            self._set(duty_cycle)

        def _set(self, duty):
            assert 0 <= duty <= 65535
            world.duties[self._number] = duty

        duty_cycle = property(lambda self: world.duties[self._number], _set)

    return {
        "digitalio": Module(DigitalInOut=DigitalInOut, Pull=names("UP DOWN")),
        "busio": Module(UART=UART, I2C=I2C),
        "bitbangio": Module(SPI=SPI),
        "pwmio": Module(PWMOut=PWMOut),
    }


class Radio:
    mac_address = bytes(range(6))
    ipv4_subnet, ipv4_gateway = "255.255.255.0", None

    def __init__(self, world):
        self._world = world
        self.in_range = True
        self.connected = False
        self.attempts = []
        self._fixed = None

    @property
    def ipv4_address(self):
        return (self._fixed or "192.0.2.7") if self.connected else None

    def start_dhcp(self):
        self._fixed = None

    def set_ipv4_address(self, *, ipv4, netmask, gateway):
        self._fixed = ipv4

    def stop_station(self):
        self.connected = False

    def connect(self, ssid, password, *, timeout):
        assert 1 <= len(ssid) <= 32
        if not self.connected:
            self.attempts.append((ssid, password))
            self._world.wait(3e6)
        if not self.in_range:
            raise ConnectionError("No network with that ssid")
        self.connected = True


class Socket:
    """As on an ESP32, where the end of a connection is ENOTCONN."""

    def __init__(self, pool):
        if sum(not each.closed for each in pool.sockets) == 8:
            raise RuntimeError("Out of sockets")
        pool.sockets.append(self)
        self._blocking = True
        self.port = None
        self.closed = self.peer_closed = self.connecting = False
        self.callers = []
        self.incoming = bytearray()
        self.sent = []

    def setblocking(self, flag):
        self._blocking = flag

    def setsockopt(self, level, option, value):
        assert (level, option) in (("SOL_SOCKET", "SO_REUSEADDR"), ("IPPROTO_TCP", "TCP_NODELAY"))

    def bind(self, address):
        self.port = address[1]

    def listen(self, backlog):
        assert self.port

    def accept(self):
        self._require(self.callers, errno.EAGAIN)
        return self.callers.pop(0), ("192.0.2.9", 40000)

    def connect(self, address):
        self.connecting = True
        self._require(False, errno.ETIMEDOUT)

    def recv_into(self, buffer, size):
        self._require(self.incoming, errno.ENOTCONN if self.peer_closed else errno.EAGAIN)
        count = min(size, len(self.incoming))
        buffer[:count] = self.incoming[:count]
        self.incoming = self.incoming[count:]
        return count

    def recvfrom_into(self, buffer):
        return self.recv_into(buffer, len(buffer)), ("192.0.2.9", 40000)

    def send(self, data):
        self._require(not self.connecting, errno.EINPROGRESS)
        self._require(not self.peer_closed, errno.ECONNRESET)
        self.sent.append(bytes(data))
        return len(data)

    def sendto(self, data, address):
        self.destination = address
        return self.send(data)

    def close(self):
        self.closed = True

    def _require(self, condition, code):
        assert not self._blocking, "this could wait"
        if self.closed or not condition:
            raise OSError(errno.EBADF if self.closed else code, "")


def network_modules(radio):
    """They go with `wifi`, which only some boards have."""
    pool = names("AF_INET SOCK_STREAM SOCK_DGRAM SOL_SOCKET SO_REUSEADDR IPPROTO_TCP TCP_NODELAY")
    pool.sockets = []
    pool.socket = lambda family, kind: Socket(pool)
    modules = {
        "wifi": Module(radio=radio, PowerManagement=names("NONE MIN MAX")),
        "socketpool": Module(SocketPool=lambda radio: pool),
    }
    return pool, modules
