"""`python -m steelyard_tools.tour.costs`: measures the table in `steelyard.fit`.

A cost is the heap that is free on an emulated Pico at rest, with every page let go, less what is
free with the feature switched on as well. Objects have the same size on every 32-bit board. This
is bytecode; machine code takes up to a tenth more, which the table allows for. The predictive
filter is nearly all machine code, and is measured as that.
"""

import dataclasses
import functools
import re
from collections.abc import Mapping

from steelyard.fit import COSTS
from steelyard_firmware import LEFT_OFF
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.image import PICO_IMAGE, Image
from steelyard_tools.tour import configuration
from steelyard_tools.tour.pico import PicoTarget

_WHOLE_HEAP = 228_000
_BYTECODE = dataclasses.replace(PICO_IMAGE, mpy_version=PICO_IMAGE.mpy_version & 0x3FF)
_REPORTS = 3  # the best counts, since a stale word on the stack can keep garbage alive
_REPORT = re.compile(r"at rest: (\d+)\s")
_REPORTER = """
import machine, sys
def report(timer):
    sys.modules["steelyard_firmware.paging.pager"].relieve()
    print("at rest:", gc.mem_free())
def begin(timer):
    timer.init(period=330, callback=report)
reporter = machine.Timer(mode=machine.Timer.ONE_SHOT, period=3000, callback=begin)
"""
_MEASURES_OF_FORMULAS = 11  # in the 91 below
_BASE = {"scale.decimals": "3", "scale.capacity": "10kg", "calibration.points": "2:10kg"}
_LAUMAS = {f"{port}.profile": "laumas" for port in ("com0", "com1", "tcp")}
_BELT = {"application.kind": "belt", "belt.speed_input": "simulated"}

# For each row: the settings without it, and each way to add it, of which the dearest counts.
CASES: dict[str, tuple[Mapping[str, str], list[Mapping[str, str]]]] = {
    "comparators": ({}, [{"comparator1.mode": "at-least"}]),
    "averages": ({}, [{"filter.mode": "low-pass", "filter.steady_d": "5"}]),
    "predictive": ({}, [{"filter.mode": "predictive"}]),
    "live-load": ({}, [{"filter.mode": "live-load"}]),
    "drift": ({}, [{"drift.creep_percent": "0.02"}]),
    "notch": ({}, [{"filter.notch_hz": "5"}]),
    "stages": ({}, [{"smoothing.cutoff_hz": "10", "antipeak.peak_ms": "100"}]),
    "ranges": ({}, [{"scale.range1_capacity": "5kg", "scale.range2_division": "2"}]),
    "sat2weight": (_LAUMAS, [{"com1.profile": "sat2weight"}]),
    "laumas": ({}, [{"com1.profile": "laumas"}]),
    "dini": ({}, [{"com1.profile": "dini"}]),
    "dingsong": ({}, [{"com1.profile": "dingsong"}]),
    "ramsey": (_BELT, [{"com1.profile": "ramsey"}]),
    "commands": ({}, [{"com1.protocol": name} for name in ("dingsong", "mt-sics", "laumas-ascii")]),
    "stream": (
        {},
        [{"com1.protocol": name} for name in ("modbus-ascii", "laumas-rip", "toledo")],
    ),
    "batching": ({}, [{"application.kind": "batching"}]),
    "formulas": (
        {},
        [{f"batch_formula{n}.steps": "1:900/800 2:900/800 3:900/800" for n in range(1, 92)}],
    ),
    "belt": ({}, [_BELT]),
    "workflows": ({}, [{"application.kind": "workflows"}]),
    "canopen": ({}, [{"canopen.enabled": "true"}]),
    "enip": ({}, [{"enip.enabled": "true"}]),
    "mqtt": ({}, [{"mqtt.host": "127.0.0.1"}]),
}


def measure(row: str) -> int:
    if row == "panel":
        return _free((), "") - _free((), "panel")
    without, ways = CASES[row]
    part = "can" if row == "canopen" else ""
    image = PICO_IMAGE if row == "predictive" else _BYTECODE
    with_it = [_free(tuple({**without, **way}.items()), part, image) for way in ways]
    taken = _free(tuple(without.items()), part, image) - min(with_it)
    return taken // (_MEASURES_OF_FORMULAS if row == "formulas" else 1)


@functools.cache
def _free(settings: tuple[tuple[str, str], ...], part: str, image: Image = _BYTECODE) -> int:
    """With a Pico W's wiring and a Pico's whole heap, so that nothing is left off."""
    wiring = configuration.with_parts(of_board("pico_w"), [part] if part else [])
    rig = PicoTarget(wiring, _BASE | dict(settings), _WHOLE_HEAP, image, _REPORTER).rig
    rig.start()
    rig.pico.run_until(lambda: len(_REPORT.findall(rig.pico.usb.text)) > _REPORTS, 10_000)
    if LEFT_OFF in rig.pico.usb.text:
        raise RuntimeError(rig.pico.usb.text)
    return max(int(free) for free in _REPORT.findall(rig.pico.usb.text)[1:])


if __name__ == "__main__":
    for name in COSTS:
        print(f'"{name}": {measure(name)},', flush=True)
