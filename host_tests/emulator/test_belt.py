"""The belt integrator and the Ramsey profile on the emulated Pico."""

import dataclasses
import struct

import pytest
from umodbus.client.serial import rtu

from host_tests.emulator import master as m
from steelyard_tools.emulator.rig import Rig

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

SETTINGS = {
    **m.CALIBRATED,
    "com0.profile": "ramsey",
    "belt.total_unit": "kg",
    "belt.pulse_mm": "5",
    "belt.rate_damping_s": "0",
    "belt.speed_damping_s": "0",
}
PULSES = 1200  # at 2 kHz


def test_it_starts_by_itself_and_totals_every_pulse():
    wiring = m.pico_wiring()
    pin = wiring.inputs[0]
    wiring = dataclasses.replace(wiring, inputs=wiring.inputs[1:4], pulses=pin)
    rig = Rig(wiring, SETTINGS)
    rig.chip.counts = m.COUNTS_AT_4000
    rig.start()
    master = m.Master(rig)

    def number(address, layout):
        words = master.read(address, struct.calcsize(layout) // 2)
        return struct.unpack(layout, struct.pack(f"<{len(words)}H", *words))[0]

    def edge():
        for level in levels:
            rig.pico.drive(pin, level)
            alarm.schedule(250_000)
            return

    def timed(request):
        reply = master.bus.exchange(request, timeout_ms=3000)
        assert reply[:2] == request[:2], rig.pico.usb.text
        first = master.bus.characters[0].end_ns - master.bus.format.character_ns
        return f"{(first - master.bus.sent_ns) / 1e6:.1f} ms"

    rig.pico.run_until(lambda: master.read(43)[0] & 1 << 8)
    rig.pico.run_for(110)
    levels = iter([False, True] * PULSES)
    alarm = rig.pico.alarm(edge)
    alarm.schedule(1000)
    print("41 live registers:", [timed(rtu.read_holding_registers(1, 42, 41)) for _ in range(3)])
    print("the rate alone:", [timed(rtu.read_holding_registers(1, 57, 2)) for _ in range(3)])
    rates = []
    while number(61, "<f"):
        rates.append(number(57, "<f"))
        rig.pico.run_for(60)
    total = number(71, "<d")
    print("rates:", rates, "total:", total)

    assert total == pytest.approx(4 * PULSES / 200, rel=0.00001)
    assert pytest.approx(4 * 10 * 3.6, rel=0.02) in rates

    print("a command:", timed(rtu.write_single_register(1, 49, 1 << 9)))
    assert number(67, "<f") == 0
    for address in (109, 138, 208, 217, 260, 345, 383, 2):
        print("menu at", address, timed(rtu.read_holding_registers(1, address, 2)))
    print("a setting:", timed(rtu.write_single_register(1, 104, 3)))

    rig.pico.jump_clock(int(rig.pico.now_ms + 61_000) * 1000)
    rig.pico.run_for(150)
    rig.pico.usb.send(b'{"op": "application"}\r')
    rig.pico.run_until(lambda: "}}" in rig.pico.usb.text, 2000)
    assert '["master total", "24.000 kg"]' in rig.pico.usb.text
    assert master.read_long(m.ERRORS) == 0
