"""What the tests on CircuitPython's official image share."""

import base64
import dataclasses
import json
import re
import zlib

from host_tests.emulator import master as m
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.circuitpython.rig import CircuitPythonRig


def wiring(**changes):
    return dataclasses.replace(of_board("pico_circuitpython"), **changes)


def weighing(settings=None, wired=None, extra_files=None):
    """A calibrated board with 4 kg on it, and a master that has seen it stable."""
    rig = CircuitPythonRig(wired, m.CALIBRATED | (settings or {}), extra_files)
    for chip in (rig.chip, *rig.more_chips):
        chip.counts = m.COUNTS_AT_4000
    rig.start()
    rig.pico.run_until(lambda: call(rig, "status")["stable"])
    return rig, m.Master(rig)


def call(rig, op, **request):
    usb = rig.pico.usb
    usb.received.clear()
    usb.send(json.dumps({"op": op, **request}).encode() + b"\r")
    rig.pico.run_until(lambda: re.search(r"\{.*\}\r\n", usb.text))
    reply = json.loads(re.search(r"\{.*\}", usb.text)[0])
    assert "result" in reply, reply
    return reply["result"]


def save(rig, values):
    call(rig, "stage", values=values)
    call(rig, "save")


def install_workflows(rig, source):
    for start in range(0, len(source), 600):
        call(rig, "code", start=start, data=base64.b64encode(source[start : start + 600]).decode())
    call(rig, "code", name="mine.py", crc=zlib.crc32(source))
    rig.pico.run_until(lambda: ": running" in str(states(rig)))


def states(rig):
    return [f"{name}: {state}" for name, state in call(rig, "application")["figures"][1:]]


def type_at_the_repl(rig, line):
    usb = rig.pico.usb
    usb.received.clear()
    usb.send(b"\x03")
    rig.pico.run_until(lambda: "Press any key" in usb.text)
    usb.send(b"\r")
    rig.pico.run_until(lambda: ">>>" in usb.text)
    usb.send(line.encode())
