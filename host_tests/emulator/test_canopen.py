"""CANopen on the emulated Pico, with the MCP2515's model on its SPI. `-s` shows the figures."""

import dataclasses
from struct import pack, unpack_from

import pytest

from host_tests.emulator import master as m
from steelyard_tools.emulator.mcp2515 import Frame, MCP2515Model
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

CAN = dict(chip="mcp2515", crystal_mhz=16, spi=1, sck=14, mosi=15, miso=12, cs=13, int=11)
BAUD = 250_000
OUTPUT = 16
GUARD = Frame(0x701, remote=True)
SETTINGS = m.CALIBRATED | {
    "canopen.enabled": "true",
    "canopen.baud": str(BAUD),
    "output1.function": "remote",
    "lock.remote_calibration": "true",
}


class Master:
    """It guards the node, whose life time is 200 ms. The net weight is `at` in the first PDO."""

    def __init__(self, image, pdos, at):
        stock = m.pico_wiring()
        inputs = [None] * 4 + stock.inputs[4:]
        wiring = dataclasses.replace(stock, inputs=inputs, outputs=[OUTPUT], can=CAN)
        self.rig = rig = Rig(wiring, SETTINGS | {"fieldbus.image": image})
        self.pico, self.pdos, self.at = rig.pico, pdos, at
        self.chip = MCP2515Model(rig.pico, CAN["cs"], CAN["int"], CAN["crystal_mhz"], BAUD)
        self.chip.attach(rig.pico.spi[CAN["spi"]])
        rig.chip.counts = m.COUNTS_AT_4000
        rig.start()
        rig.pico.run_until(lambda: Frame(0x701, b"\0") in self.chip.sent, 1000)
        self.chip.deliver(Frame(0, b"\1\1"))
        rig.pico.run_for(300)  # until the weight is stable
        for write in ("2b 0c10 00 6400 0000", "2f 0d10 00 02 000000"):
            assert self.ask(Frame(0x601, bytes.fromhex(write)), 0x581).data[0] == 0x60

    def ask(self, frame, identifier):
        self.chip.sent.clear()
        self.chip.deliver(frame)
        began = guarded = self.pico.now_ms
        while not (found := [each for each in self.chip.sent if each.identifier == identifier]):
            assert self.pico.now_ms < began + 1500, self.pico.usb.text
            if self.pico.now_ms > guarded + 50:  # a calibration outlasts the life time
                guarded = self.pico.now_ms
                self.chip.deliver(GUARD)
            self.pico.run_for(0.1)
        self.ms = self.pico.now_ms - began
        return found[0]

    def cycle(self, rpdo=None):
        """Returns the net weight. `ms` is then the time from the SYNC to the last PDO."""
        assert self.ask(GUARD, 0x701).data[0] & 0x7F == 5
        if rpdo:
            self.chip.deliver(rpdo)
        self.pico.run_for(3.3)
        self.ask(Frame(0x80), 0x81 + 0x100 * self.pdos)
        (first,) = [each for each in self.chip.sent if each.identifier == 0x181]
        return unpack_from("<i", first.data, self.at)[0]

    def read_tare_and_calibrate(self, tare, calibration):
        times = sorted(self.ms for _ in range(9) if self.cycle() == 4000)
        print(f"SYNC to the last PDO: median {times[4]:.1f} ms, worst {times[8]:.1f} ms")
        assert self.cycle(tare) == 0
        print(f"with a tare: {self.ms:.1f} ms")
        for rpdo in calibration:
            self.cycle(rpdo)
        print(f"with a calibration: {self.ms:.0f} ms")
        assert any(self.cycle() == 5000 for _ in range(20))


def test_a_laumas_master_tares_and_calibrates_and_its_output_falls_when_it_goes():
    master = Master("laumas", pdos=2, at=4)
    tare, *calibration = (Frame(0x201, pack("<HHi", n, 1, 5000)) for n in (7, 103, 101))
    master.read_tare_and_calibrate(tare, calibration)
    assert master.pico.level(OUTPUT)
    master.pico.run_until(lambda: not master.pico.level(OUTPUT), 300)


def test_a_sat2weight_master_tares_calibrates_and_writes_a_parameter():
    master = Master("sat2weight", pdos=4, at=0)
    tare, point = Frame(0x201, pack("<HI", 2, 0)), Frame(0x401, pack("<Ii", 0, 5000))
    master.read_tare_and_calibrate(tare, [point])
    master.cycle(Frame(0x301, pack("<Ii", 104, 4)))
    master.cycle(Frame(0x201, pack("<HI", 0, 104)))
    assert Frame(0x381, pack("<iHH", 4, 0, 0)) in master.chip.sent
