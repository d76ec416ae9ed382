"""Workflows on the emulated Pico: an install over USB, and the watchdog."""

import base64
import json
import re
import zlib

import pytest

from host_tests.emulator import master as m
from host_tests.support.workflows import FAILED, HUNG, RUNNING, STARTING
from steelyard.applications.workflows import program
from steelyard_tools.emulator.rig import Rig
from steelyard_tools.workflows.reading import SHIPPED

pytestmark = [pytest.mark.usefixtures("image"), pytest.mark.board]

SETTINGS = {**m.CALIBRATED, "com0.profile": "dingsong"}
STATES = 229

# A sleep holds the loop as a busy one would, and costs the emulator far less.
HANGING = """
import machine, time
if not machine.Pin(22)():
    time.sleep(60)

def hang(io):
    io.output(1, True)
    yield io.until(lambda: io.input(1))
    time.sleep(60)

def other(io):
    while True:
        io.p[1] += 1
        yield io.wait(20)

WORKFLOWS = [hang, other]
"""


def call(rig, op, **request):
    usb = rig.pico.usb
    usb.received.clear()
    usb.send(json.dumps({"op": op, **request}).encode() + b"\r")
    rig.pico.run_until(lambda: re.search(r"\{.*\}\r\n", usb.text))
    reply = json.loads(re.search(r"\{.*\}", usb.text)[0])
    assert "result" in reply, reply
    return reply["result"]


def settled(rig, count):
    """The states, once the file has been loaded and there is a weight."""
    master = m.Master(rig)
    for _ in range(20):
        states = master.read(STATES, count)
        rig.pico.run_for(20)
        if STARTING not in states:
            return master.read(STATES, count)
    raise AssertionError("they did not start")


def test_the_largest_file_is_installed_over_usb_and_runs():
    source = "".join(SHIPPED[name].read_text() for name in ("filler", "checkweigher"))
    source += "def wrong(io):\n    yield io.p[0]\nWORKFLOWS = [filler, checkweigher, wrong]\n"
    line = source.count("\n") - 1
    data = source.encode().ljust(program.MAX_BYTES, b"#")
    limits = {"variable1.value": "5000", "variable11.value": "1", "variable12.value": "4000"}
    rig = Rig(settings=SETTINGS | limits)
    rig.chip.counts = m.COUNTS_AT_4000 // 2
    rig.start()
    for start in range(0, len(data), 600):
        call(rig, "code", start=start, data=base64.b64encode(data[start : start + 600]).decode())
    began_ms = rig.pico.now_ms
    call(rig, "code", name="all.py", crc=zlib.crc32(data))
    print(f"the install took {rig.pico.now_ms - began_ms:.0f} ms")
    rig.pico.run_until(lambda: settled(rig, 3) == [RUNNING, RUNNING, FAILED], 1000)
    assert f"line {line}: there is no parameter 0" in call(rig, "application")["alarm"]

    coarse, good = rig.wiring.outputs[0], rig.wiring.outputs[4]
    rig.pico.run_until(lambda: rig.pico.level(good), 1000)
    rig.pico.drive(rig.wiring.inputs[0], False)
    rig.pico.run_until(lambda: rig.pico.level(coarse), 1000)
    master, replies_ms = m.Master(rig), []
    for _ in range(9):
        master.read(202, 5)
        replies_ms.append((master.bus.characters[0].start_ns - master.bus.sent_ns) / 1e6)
    print(f"the median reply took {sorted(replies_ms)[4]:.1f} ms")
    rig.chip.counts = m.COUNTS_AT_4000
    began_ms = rig.pico.now_ms
    rig.pico.run_until(lambda: not rig.pico.level(coarse), 1000)
    print(f"the valve shut {rig.pico.now_ms - began_ms:.0f} ms after the step")
    assert master.read_long(m.ERRORS) == 0
    assert rig.pico.resets == []


def test_what_hangs_ends_in_a_watchdog_reset_and_stays_stopped_after_a_power_cut():
    stored = program.stored("hang.py", HANGING.encode())
    settings = {**SETTINGS, "application.kind": "workflows"}
    rig = Rig(settings=settings, extra_files={"/data/workflows": stored})
    pico, valve = rig.pico, rig.wiring.outputs[0]

    def is_bitten_and_stays(expected):
        before = len(pico.resets)
        pico.run_until(lambda: len(pico.resets) > before, 10_000)
        for power_cut in (False, True):
            if power_cut:
                pico.reset()
            rig.start()
            assert (settled(rig, 2), pico.level(valve)) == (expected, False)
        assert pico.resets[before:] == ["watchdog", "button"]

    rig.set_calibration_switch(True)
    is_bitten_and_stays([HUNG, HUNG])

    rig.set_calibration_switch(False)
    call(rig, "operate", name="release")
    pico.run_until(lambda: pico.level(valve))
    flash = pico.flash.files()
    pico.drive(rig.wiring.inputs[0], False)
    pico.run_for(2000)
    assert (pico.level(valve), pico.flash.files()) == (True, flash)
    is_bitten_and_stays([HUNG, RUNNING])
