"""Checks a request in the specification's order (function, quantity, address) and answers it."""

from steelyard.hold import Postponed, hold
from steelyard.portable import const, resident, seldom
from steelyard.protocols.session import copy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

READ_COILS = const(1)
READ_DISCRETE_INPUTS = const(2)
READ_HOLDING = const(3)
READ_INPUT = const(4)
WRITE_COIL = const(5)
WRITE_REGISTER = const(6)
WRITE_COILS = const(15)
WRITE_REGISTERS = const(16)

SILENCE = const(0)  # not in the specification, but some instruments ignore what they dislike
ILLEGAL_FUNCTION = const(1)
ILLEGAL_ADDRESS = const(2)
ILLEGAL_VALUE = const(3)
DEVICE_FAILURE = const(4)
NEGATIVE_ACKNOWLEDGE = const(7)

MAX_PDU = const(253)
SPARE = const(2)  # bytes that a reply buffer must have beyond its longest PDU

_MOST = {1: 2000, 2: 2000, 3: 125, 4: 125, 15: 1968, 16: 123}
_reading = [False]  # whether one is under way: the maps of all ports share their scratch space


class ModbusError(Exception):
    """Its one argument is the exception code to answer with, or SILENCE."""


class Device:
    """What a server serves. Its methods raise ModbusError to refuse."""

    functions: "tuple[int, ...]" = (1, 2, 3, 4, 5, 6, 15, 16)
    unknown_function = ILLEGAL_FUNCTION
    too_many = ILLEGAL_VALUE

    def read_bits(self, function: int, address: int, count: int, out: bytearray, at: int) -> None:
        """Set the bits that are on; `out` is cleared from `at`."""
        raise NotImplementedError

    def read_words(self, function: int, address: int, count: int, out: bytearray, at: int) -> None:
        """Fill `out` from `at`. The SPARE bytes on either side may be overwritten."""
        raise NotImplementedError

    def write_bits(self, address: int, values: "list[int]") -> None:
        raise NotImplementedError

    def write_words(self, address: int, values: "list[int]") -> None:
        raise NotImplementedError


class Server:
    def __init__(self, device: Device, log: "Callable[[Exception], None]") -> None:
        self._device = device
        self._log = log

    @resident
    def serve(self, request: bytearray, start: int, end: int, reply: bytearray, at: int) -> int:
        """Answer the PDU in `request[start:end]` at `reply[at]`. Returns its end; 0 for silence."""
        function = request[start]
        if hold.interjecting and (function > READ_INPUT or _reading[0]):
            raise Postponed
        try:
            if function not in self._device.functions:
                raise ModbusError(self._device.unknown_function)
            if end - start < 5:
                raise ModbusError(ILLEGAL_VALUE)
            if function > READ_INPUT:
                self._write(request, start, end)
                return copy(request, start, start + 5, reply, at)
            _reading[0] = True
            return self._read(request, start, end, reply, at)
        except ModbusError as error:
            code = error.args[0]
        except Exception as error:
            if hold.interjecting:  # the stack was short, or it met something half built
                raise Postponed  # noqa: B904  MicroPython cannot chain
            self._log(error)
            code = DEVICE_FAILURE
        finally:
            _reading[0] = False
        if code == SILENCE:
            return 0
        reply[at] = function | 0x80
        reply[at + 1] = code
        return at + 2

    def _read(self, request: bytearray, start: int, end: int, reply: bytearray, at: int) -> int:
        function = request[start]
        address = request[start + 1] << 8 | request[start + 2]
        count = request[start + 3] << 8 | request[start + 4]
        _check(self._device, function, address, count, end - start == 5)
        if function >= READ_HOLDING:
            size = 2 * count
            self._device.read_words(function, address, count, reply, at + 2)
        else:
            size = (count + 7) >> 3
            for i in range(size):
                reply[at + 2 + i] = 0
            self._device.read_bits(function, address, count, reply, at + 2)
        reply[at] = function
        reply[at + 1] = size
        return at + 2 + size

    @seldom
    def _write(self, request: bytearray, start: int, end: int) -> None:
        function = request[start]
        address = request[start + 1] << 8 | request[start + 2]
        number = request[start + 3] << 8 | request[start + 4]
        if function <= WRITE_REGISTER:
            if end - start != 5 or (function == WRITE_COIL and number not in (0, 0xFF00)):
                raise ModbusError(ILLEGAL_VALUE)
            if function == WRITE_COIL:
                self._device.write_bits(address, [number >> 15])
            else:
                self._device.write_words(address, [number])
            return
        size = (number + 7) >> 3 if function == WRITE_COILS else 2 * number
        data = start + 6
        well_formed = end - data == size and request[data - 1] == size
        _check(self._device, function, address, number, well_formed)
        if function == WRITE_COILS:
            bits = [request[data + (i >> 3)] >> (i & 7) & 1 for i in range(number)]
            self._device.write_bits(address, bits)
        else:
            words = [request[i] << 8 | request[i + 1] for i in range(data, end, 2)]
            self._device.write_words(address, words)


def _check(device: Device, function: int, address: int, count: int, well_formed: bool) -> None:
    if not (well_formed and 1 <= count <= _MOST[function]):
        raise ModbusError(device.too_many if well_formed and count else ILLEGAL_VALUE)
    if address + count > 0x10000:
        raise ModbusError(ILLEGAL_ADDRESS)


def is_write(function: int) -> bool:
    """Only these mean anything as a broadcast."""
    return function in (5, 6, 15, 16)
