"""CANopen from code.py: on `canio` as its ESP32 port behaves, and on the MCP2515's model."""

import sys
from dataclasses import dataclass

import pytest

from host_tests.circuitpython import fakes
from steelyard_tools.deploy.sources import BOARDS
from steelyard_tools.emulator.converters import HX711Model
from steelyard_tools.emulator.mcp2515 import Frame, MCP2515Model

SETTINGS = {
    "calibration__zero_mvv": "0",
    "calibration__points": "2:10000kg",
    "canopen__enabled": "true",
    "fieldbus__image": "laumas",
}
READ_GROSS = bytes.fromhex("40 0041 01 00000000")
GROSS_IS_4000 = bytes.fromhex("43 0041 01 a00f0000")


@dataclass
class Message:
    id: int
    data: bytes
    extended: bool = False


@dataclass
class RemoteTransmissionRequest:
    id: int
    length: int
    extended: bool = False


@pytest.fixture
def canio(monkeypatch):
    class Listener:
        def in_waiting(self):
            assert module.bus, "Object has been deinitialized"
            return min(1, len(module.incoming))

        def receive(self):
            assert module.incoming, "this would wait for the next millisecond"
            return module.incoming.pop(0)

        def deinit(self):
            pass

    class CAN:
        state = "ERROR_ACTIVE"
        transmit_error_count = 0

        def __init__(self, tx, rx, *, baudrate):
            assert not module.bus, "All CAN peripherals are in use"
            module.bus, module.made = self, (tx.number, rx.number, baudrate)

        def listen(self, matches=(), *, timeout):
            assert len(matches) <= 1, "Filters too complex"
            return Listener()

        def send(self, message):
            assert module.bus is self, "Object has been deinitialized"
            module.sent.append(message)

        def deinit(self):
            module.bus = None

    module = fakes.Module(
        CAN=CAN,
        Message=Message,
        RemoteTransmissionRequest=RemoteTransmissionRequest,
        BusState=fakes.names("ERROR_ACTIVE ERROR_WARNING ERROR_PASSIVE BUS_OFF"),
        bus=None,
        incoming=[],
        sent=[],
    )
    monkeypatch.setitem(sys.modules, "canio", module)
    return module


def install(board, stock, can):
    path = board.drive.with_name("mine.py")
    text = (BOARDS / stock / "wiring.py").read_text()
    path.write_text(f"{text}INPUTS = []\nOUTPUTS = []\nCAN = {can}\n")
    board.install(f"--wiring={path}", **SETTINGS)
    pins = [board.wiring.converter[key] for key in ("clock", "data", "rate")]
    HX711Model(board.world, *pins).counts = 1_717_987


def test_canio_serves_the_weight_and_comes_back_from_a_bus_off(new_board, canio):
    board = new_board("esp32_s3")
    install(board, "esp32_s3_circuitpython", {"chip": "canio", "tx": 39, "rx": 40})

    def script():
        yield from board.wait(1)
        canio.incoming += [Message(0x602, READ_GROSS)] * 20 + [Message(0x601, READ_GROSS, True)]
        canio.incoming += [Message(0x601, READ_GROSS), RemoteTransmissionRequest(0x701, 1)]
        yield from board.wait(0.05)
        assert canio.made == (39, 40, 125_000)
        expected = [Message(0x701, b"\0"), Message(0x581, GROSS_IS_4000), Message(0x701, b"\x7f")]
        assert canio.sent == expected
        canio.bus.state = "BUS_OFF"
        yield from board.wait(0.4)
        assert canio.bus.state == "ERROR_ACTIVE"
        assert canio.sent[3].data[:2] == b"\x40\x81"

    board.run(script())
    assert canio.bus is None


def test_an_mcp2515_serves_the_weight(new_board, monkeypatch):
    class SPI:
        def __init__(self, clock, mosi, miso):
            assert board.runtime.claim(clock, mosi, miso) == {18, 19, 16}
            self._locked = False

        def try_lock(self):
            self._locked = True

        def configure(self, *, baudrate, polarity, phase):
            assert self._locked
            assert (polarity, phase, baudrate <= 10**7) == (0, 0, True)

        def write_readinto(self, out, into):
            into[:] = bytes(chip.exchange(byte) for byte in out)

    def with_spi(*arguments):
        modules = without_spi(*arguments)
        modules["busio"].SPI = SPI
        return modules

    without_spi = fakes._pin_modules
    monkeypatch.setattr(fakes, "_pin_modules", with_spi)
    board = new_board("pico_2")  # a Pico has no room for CANopen
    can = dict(chip="mcp2515", crystal_mhz=16, spi=0, sck=18, mosi=19, miso=16, cs=17, int=20)
    install(board, "pico_circuitpython", can)
    chip = MCP2515Model(board.world, 17, 20, 16, 125_000)
    board.world.wait(1000)

    def script():
        yield from board.wait(1)
        chip.deliver(Frame(0x601, READ_GROSS))
        yield from board.wait(0.01)
        assert chip.sent == [Frame(0x701, b"\0"), Frame(0x581, GROSS_IS_4000)]

    board.run(script())
