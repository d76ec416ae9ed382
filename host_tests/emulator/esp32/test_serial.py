"""The ESP32's own UARTs, timers and pins, under the files that `deploy` installs."""

import dataclasses

import pytest
from pymodbus.framer import FramerRTU

from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.esp32.rig import Esp32Rig

pytestmark = pytest.mark.board

WIRING = dataclasses.replace(of_board("esp32"), network=None)
SETTINGS = {
    "scale.decimals": "3",
    "scale.capacity": "10kg",
    "calibration.zero_mvv": "0",
    "calibration.points": "2:10kg",
    "com0.baud": "115200",
    "com1.baud": "115200",
}


def framed(text):
    data = bytes.fromhex(text)
    return data + FramerRTU.compute_CRC(data).to_bytes(2, "big")


def ask(rig, port, request, count):
    reply = []
    rig.lines[port].set_format(115200, "8E1")
    rig.lines[port].send(request)
    rig.run_until(lambda: reply.extend(rig.lines[port].take()) or len(reply) >= count, 2000)
    return bytes(character.value for character in reply)


def test_the_clock_outlives_256_replies_on_each_rs485_port():
    """On MicroPython 1.26 to 1.28, the 255th `Timer.init` stops it."""
    with Esp32Rig(WIRING, SETTINGS) as rig:
        rig.set_counts(1_073_742)
        rig.start()
        rig.run_for(2000)
        for _ in range(300):
            for port, line in WIRING.lines.items():
                assert ask(rig, port, framed("010300000002"), 9) == framed("010304000009c4")
                rig.run_for(2)
                assert not rig.levels[line["direction"]]
        missed = rig.samples_missed
        rig.take_samples()
        rig.run_for(1000)
        assert len(rig.take_samples()) >= 80
        assert (rig.samples_missed, rig.resets) == (missed, 0)
        assert "gpio" not in rig.console.text  # ESP-IDF's complaint of a pull-up on GPIO34 or 35


def test_ctrl_c_always_reaches_the_loop_while_the_timers_run():
    with Esp32Rig(WIRING, SETTINGS) as rig:
        for attempt in range(4):
            rig.start()
            rig.run_for(300 + 1.3 * attempt)
            rig.console.take()
            rig.console.send(b"\x03")
            rig.run_until(lambda: ">>>" in rig.console.text)
            assert b"Traceback" not in rig.console.take()
            rig.console.send(b"\x04")
