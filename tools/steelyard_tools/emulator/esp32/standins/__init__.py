"""Modules that run on the emulated ESP32, in place of the hardware that QEMU lacks."""

from pathlib import Path

from steelyard_tools.deploy.wiring import Wiring
from steelyard_tools.tour import standins as shared

_HERE = Path(__file__).parent


def files(wiring: Wiring, repaid: bool) -> dict[str, bytes]:
    """By path on the board. A boot.py among them puts the rest in place."""
    lines = [line.get("direction") for line in wiring.lines.values()]
    inputs = _wired(*wiring.inputs, wiring.calibration_switch)
    outputs = _wired(*wiring.outputs, *lines, wiring.converter.get("rate"))
    pins = (wiring.converter["clock"], wiring.converter["data"], inputs, outputs)
    names = ["rig_machine"]
    boot = f"import sys, rig_machine\nrig_machine.WIRED = {pins}\n"
    boot += "sys.modules['machine'] = rig_machine\n"
    found = {"/tour_link.mpy": shared.bytecode("tour_link", _source("tour_link"))}
    if wiring.network:
        found |= shared.files(_source("tour_link"))
        names.append("rig_radio")
        boot += "import rig_radio\n" + shared.INSTALL + "sys.modules['network'] = rig_radio\n"
    if wiring.network and repaid:
        names.append("rig_esp32")
        boot += "import rig_esp32\nsys.modules['esp32'] = rig_esp32\n"
        boot += "rig_radio.needed -= rig_esp32.LENT_BYTES\n"
    found |= {f"/{name}.mpy": shared.bytecode(name, _source(name)) for name in names}
    found["/rig_boot.mpy"] = shared.bytecode("rig_boot", boot)
    return found | {"/boot.py": b"import rig_boot\n"}


def flash_files() -> dict[str, bytes]:
    """For QEMU's chip, while all others are in the model."""
    return {"/boot.py": _source("flash_boot").encode()}


def _wired(*pins: int | None) -> bytes:
    return bytes(pin for pin in pins if pin is not None)


def _source(name: str) -> str:
    return (_HERE / f"{name}.py").read_text("utf-8")
