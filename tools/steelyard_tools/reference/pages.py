"""Fills in what lies between `<!-- generated: NAME -->` and `<!-- end -->` in a page."""

import re

from steelyard.fit import COSTS
from steelyard.refusal import REASONS
from steelyard.weighing.state import STATES
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.eds import canopen
from steelyard_tools.reference import images, pins, registers, settings

_SECTION = re.compile(r"(<!-- generated: ([\w -]+) -->\n).*?(<!-- end -->)", re.DOTALL)
_FEATURES = {
    "predictive": "predictive filter",
    "live-load": "live-load filter",
    "drift": "drift compensation",
    "averages": "low-pass or steady filter",
    "notch": "notch filter",
    "stages": "smoothing or anti-peak",
    "ranges": "two ranges",
    "commands": "each command protocol",
    "stream": "each continuous format, Modbus ASCII or a printer",
    "enip": "EtherNet/IP",
    "canopen": "CANopen",
    "mqtt": "MQTT",
    "formulas": "each 8 formulas of three steps",
    "panel": "front panel",
}


def _numbered(heading: str, names: dict[int, str]) -> str:
    rows = [f"| {number} | {name} |" for number, name in names.items()]
    return "\n".join([f"| Number | {heading} |", "|---|---|", *rows])


def _render(name: str) -> str:
    match name.split():
        case ["settings"]:
            return settings.render()
        case ["diagnostics"]:
            return registers.render_diagnostics()
        case ["registers", profile]:
            return registers.render(profile)
        case ["image", image]:
            return images.render(image)
        case ["canopen", image]:
            return canopen.table(image)
        case ["pins", board]:
            return pins.render(of_board(board))
        case ["costs"]:
            rows = [f"| {_FEATURES.get(row, row)} | {size:,} |" for row, size in COSTS.items()]
            return "\n".join(["| Feature | Bytes |", "|---|---|", *rows])
        case ["states"]:
            return _numbered("State", STATES)
        case ["refusals"]:
            return _numbered("Reason", REASONS)
    raise ValueError(f"nothing generates {name}")


def refreshed(page: str) -> str:
    return _SECTION.sub(lambda found: f"{found[1]}{_render(found[2])}\n{found[3]}", page)
