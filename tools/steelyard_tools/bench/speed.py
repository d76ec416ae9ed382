"""Each measure of speed, on an emulated Pico with the files that `deploy` installs.

`native` says whether they have machine code.
"""

import dataclasses
import json
import re
from pathlib import Path
from typing import Any

from steelyard.applications.workflows import program as workflow_file
from steelyard_tools.bench import polling
from steelyard_tools.bench.polling import Latency
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.image import PICO_IMAGE, Image
from steelyard_tools.emulator.rig import Rig
from steelyard_tools.emulator.uart import Format
from steelyard_tools.workflows.reading import SHIPPED

_SCALE = {
    "scale.decimals": "3",
    "scale.capacity": "10kg",
    "calibration.zero_mvv": "0",
    "calibration.points": "2:10kg",
}
_COMPARATORS = {
    key: value
    for n in range(1, 9)
    for key, value in {
        f"comparator{n}.mode": "at-least",
        f"comparator{n}.value1": f"{n}kg",
        f"comparator{n}.hysteresis": "5",
        f"output{n}.function": f"comparator{n}",
    }.items()
}
_FAST_LINES = {"com0.baud": "115200", "com1.baud": "115200"}
_STREAM = {"com1.protocol": "cb920", "com1.gap_ms": "3"}
_WORKFLOWS = {
    "application.kind": "workflows",
    "com0.profile": "dingsong",
    "variable1.value": "5000",
    "variable11.value": "1",
    "variable12.value": "4000",
}
_DINGSONG_WEIGHT = 202
_CATCH_UP_MS = 10
_LOST, _ERRORS = 21308, 21312
_PEER_MAIN = b"""
from machine import Pin
from umodbus.serial import ModbusRTU
server = ModbusRTU(1, 38400, parity=0, pins=(Pin(0), Pin(1)), ctrl_pin=2, uart_id=0)
for address in range(42):
    server.add_hreg(address, address)
print("started")
while True:
    server.process()
"""


def _image(native: bool) -> Image:
    """A board whose processor mpy-cross does not know gets bytecode alone."""
    version = PICO_IMAGE.mpy_version
    return dataclasses.replace(PICO_IMAGE, mpy_version=version if native else version & 0x3FF)


def _loaded(native: bool, settings: dict[str, str], program: str = "", chip: str = "hx711") -> Rig:
    files = {}
    if program:
        source = Path(__file__).with_name("on_board.py").read_bytes()
        files["/main.py"] = source + b"\n" + program.encode()
    wiring = of_board("pico").with_converter(chip)
    rig = Rig(wiring, {**_SCALE, **_COMPARATORS, **settings}, files, image=_image(native))
    rig.chip.counts = 1_717_987
    rig.chip.noise = 39
    for port, bus in rig.buses.items():
        bus.format = Format(int(settings.get(f"{port}.baud", 38400)))
    return rig


def _printed(rig: Rig) -> Any:
    usb = rig.pico.usb
    rig.pico.run_until(lambda: ">>>" in usb.text, 60_000)
    found = re.search(r"^\{.*\}", usb.text, re.MULTILINE)
    if not found:
        raise RuntimeError(usb.text)
    return json.loads(found[0])


def sample_time(native: bool, rate_hz: int) -> dict[str, list[float]]:
    """Mean and worst microseconds, at rest, in a pour, and with steps in the load."""
    times: dict[str, list[float]] = _printed(_loaded(native, {}, f"sample_time({rate_hz})"))
    return times


def swing_time(native: bool, rate_hz: int) -> dict[str, list[float]]:
    """The same for the predictive filter, while the platform swings."""
    rig = _loaded(native, {"filter.mode": "predictive"}, f"swing_time({rate_hz})")
    times: dict[str, list[float]] = _printed(rig)
    return times


def latencies(native: bool, polls: int) -> dict[int, Latency]:
    rig = _loaded(native, {})
    rig.start()
    rig.pico.run_for(100)
    return {count: polling.latency(rig, count, polls) for count in (5, 42)}


def latency_with_workflows(native: bool, polls: int) -> Latency:
    """The shipped filler is feeding and the checkweigher judging, under a Dingsong master."""
    source = "".join(SHIPPED[name].read_text() for name in ("filler", "checkweigher"))
    source += "WORKFLOWS = [filler, checkweigher]\n"
    files = {"/data/workflows": workflow_file.stored("both.py", source.encode())}
    rig = Rig(settings={**_SCALE, **_WORKFLOWS}, extra_files=files, image=_image(native))
    rig.chip.counts = 858_993
    rig.chip.noise = 39
    rig.start()
    coarse, _, _, _, good, *_ = (pin for pin in rig.wiring.outputs if pin is not None)
    start, *_ = (pin for pin in rig.wiring.inputs if pin is not None)
    rig.pico.run_until(lambda: rig.pico.level(good), 5000)
    rig.pico.drive(start, False)
    rig.pico.run_until(lambda: rig.pico.level(coarse), 2000)
    times = polling.latency(rig, 5, polls, _DINGSONG_WEIGHT)
    assert rig.pico.level(coarse)
    return times


def peer_latencies(checkout: Path, polls: int) -> dict[int, Latency]:
    files = {
        f"/lib/umodbus/{path.name}": path.read_bytes() for path in checkout.glob("umodbus/*.py")
    }
    rig = Rig(installed=False, extra_files={**files, "/main.py": _PEER_MAIN})
    rig.pico.run_until(lambda: "started" in rig.pico.usb.text, 20_000)
    return {count: polling.latency(rig, count, polls) for count in (5, 42)}


def full_load(native: bool, seconds: float, rate_hz: int) -> dict[str, int]:
    """An ADS1220 in a pour through the comparators, polled 110 times a second."""
    rig = _loaded(native, {**_FAST_LINES, "converter.rate_hz": str(rate_hz)}, chip="ads1220")
    rig.chip.speed = 0.96
    rig.start()
    polling.read(rig, _LOST, 2)  # the first read of a block of registers imports it
    rig.pico.run_for(50)
    lost_before = polling.read(rig, _LOST, 2)
    made, taken = rig.chip.conversions, rig.chip.samples_read
    bus = rig.buses["com0"]
    polls = round(110 * seconds)
    answered = 0
    for _ in range(polls):
        rig.chip.counts += 2_000_000 // polls
        bus.send(polling.request(0, 5))
        rig.pico.run_for(1000 / 110)
        answered += polling.answers(bus.received, 5)
    made, taken = rig.chip.conversions - made, rig.chip.samples_read - taken
    lost = polling.read(rig, _LOST, 2) - lost_before + max(0, made - taken - 1)
    # The converter's ring is deep, so a loop that had fallen behind would not show as a loss yet.
    rig.chip.counts = 0
    rig.pico.run_for(max(_CATCH_UP_MS, 4000 / rate_hz))
    assert polling.read(rig, 0, 2) in (0, 1, 2**32 - 1), "the loop has fallen behind"
    assert not polling.read(rig, _ERRORS, 2)
    return {"samples": made, "lost": lost, "polls": polls, "answered": answered}


def frames_a_second(native: bool, seconds: float) -> float:
    rig = _loaded(native, {**_FAST_LINES, **_STREAM})
    rig.start()
    rig.pico.run_for(100)
    bus = rig.buses["com1"]
    bus.characters.clear()
    rig.pico.run_for(1000 * seconds)
    return bus.received.count(b"kg\r\n") / seconds


def allocation(native: bool) -> dict[str, int]:
    """Bytes allocated in half a second of samples, live reads and continuous frames together."""
    rig = _loaded(native, {**_FAST_LINES, **_STREAM}, "allocation(300, 500)")
    rig.pico.run_until(lambda: "started" in rig.pico.usb.text, 20_000)
    reads = 0
    while "}" not in rig.pico.usb.text and ">>>" not in rig.pico.usb.text:
        rig.chip.counts += 20_000
        reads += polling.answers(rig.buses["com0"].exchange(polling.request(0, 42)), 42)
    result: dict[str, int] = _printed(rig)
    assert reads > 20
    assert not result["errors"]
    return result


def first_reply_s(native: bool) -> float:
    """With the default configuration, polled from the moment that the power comes."""
    rig = Rig(settings=_SCALE, image=_image(native))
    while not polling.answers(rig.buses["com0"].exchange(polling.request(0, 5), 10), 5):
        if rig.pico.now_ms > 10_000:
            raise RuntimeError(rig.pico.usb.text)
    return rig.pico.now_ms / 1000
