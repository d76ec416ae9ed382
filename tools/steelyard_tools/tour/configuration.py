"""The settings and wiring of a board that is to be toured."""

import dataclasses
import hashlib
from collections.abc import Collection, Mapping

from steelyard.settings import text
from steelyard.settings.settings import Settings
from steelyard.ui.panel.panel import KEYS
from steelyard.ui.web.logins import ROUNDS
from steelyard_tools.deploy.wiring import Wiring

WEB_PASSWORD = "guided-tour"
GROUP_PASSWORD = 4711
COUNTS_PER_KG = 429_496.8
LIMIT_KG = 0.6
"""Of the comparator whose output is timed."""
PARTS = ("panel", "pulses", "can", "temperature")

_SALT = bytes(range(16))
_HASH = _SALT + hashlib.pbkdf2_hmac("sha256", WEB_PASSWORD.encode(), _SALT, ROUNDS)

# Waits are short, so that a tour's time goes into work.
_SCALE = {
    "scale.decimals": "3",
    "scale.capacity": "10kg",
    "calibration.zero_mvv": "0",
    "calibration.points": "2:10kg",
    "filter.level": "0",
    "zero.range_percent": "1",  # or a zero that is forced in motion would move the limit
    "motion.time_ms": "100",
    "lock.remote_calibration": "true",
    "password.calibration": str(GROUP_PASSWORD),
    "comparator8.mode": "at-least",
    "comparator8.source": "gross",
    "comparator8.value1": f"{LIMIT_KG}kg",
}
_NEEDED = ("filter.", "smoothing.", "antipeak.", "calibration.", "comparator8.")
_NETWORK = {"network.wifi_name": "tour", "web.password_hash": _HASH.hex()}
_APPLICATIONS = {
    "batching": {"batch.settle_ms": "50", "batch.end_ms": "0", "batch.learning": "0"},
    "belt": {
        "belt.total_unit": "kg",
        "belt.length_m": "0.5",
        "belt.pulse_mm": "10",
        "belt_span.weights": "5kg",
        "belt_batch.enabled": "true",
        "belt_batch.settle_s": "0",
        "belt_output.feed": "1",
    },
}


class _Nowhere:
    def read(self, name: str) -> None:
        return None

    def write(self, name: str, data: bytes) -> None:
        pass


def timed_output(wiring: Wiring) -> int:
    """The last, since applications begin with the first."""
    numbers = [number for number, pin in enumerate(wiring.outputs, 1) if pin is not None]
    if not numbers:
        raise ValueError("a tour times an output, and this wiring has none")
    return numbers[-1]


def settings_for(wiring: Wiring, chosen: Mapping[str, str]) -> dict[str, str]:
    """`chosen`, over a calibrated scale with a comparator."""
    for key in chosen:
        if key.startswith(_NEEDED):
            raise ValueError(f"{key} cannot be set: the tour needs it to time an output")
    settings = _SCALE | {f"output{timed_output(wiring)}.function": "comparator8"}
    settings |= {f"{port}.baud": "115200" for port in wiring.lines}
    if wiring.network:
        settings |= _NETWORK
    if any(key.endswith(".profile") and value == "ramsey" for key, value in chosen.items()):
        settings["application.kind"] = "belt"  # as the board would by itself
    kind = (settings | dict(chosen)).get("application.kind", "none")
    settings |= _APPLICATIONS.get(kind, {})
    if kind == "belt" and wiring.pulses is None:
        settings["belt.speed_input"] = "simulated"
    return settings | dict(chosen)


def parsed(texts: Mapping[str, str]) -> Settings:
    """Raises Refused."""
    settings = Settings(_Nowhere())
    text.apply(settings, texts.items())
    return settings


def with_parts(wiring: Wiring, parts: Collection[str]) -> Wiring:
    """A Pico's stock wiring with some of PARTS, on the pins that the manual gives up for them."""
    if parts and wiring.platform != "rp2":
        raise ValueError("only a Pico's wiring can be given parts: name a wiring file instead")
    if "panel" in parts and "can" in parts:
        raise ValueError("a Pico has too few pins for both a panel and CAN")
    if "panel" in parts:
        wiring = dataclasses.replace(
            wiring,
            inputs=[],
            outputs=wiring.outputs[:6],
            i2c={"bus": 0, "sda": 20, "scl": 21},
            panel={
                "chip": "ssd1306",
                "height": 32,
                **dict(zip(KEYS, (10, 11, 12, 19, 26, 27), strict=True)),
            },
        )
    if "temperature" in parts:
        wiring = dataclasses.replace(wiring, calibration_switch=None, temperature=22)
    if "can" in parts:
        pins = {"spi": 0, "sck": 18, "mosi": 19, "miso": 16, "cs": 17, "int": 20}
        wiring = dataclasses.replace(
            wiring,
            inputs=wiring.inputs[:3],
            outputs=[*wiring.outputs[:3], *wiring.outputs[7:]],
            can={"chip": "mcp2515", "crystal_mhz": 8, **pins},
        )
    if "pulses" in parts:
        wiring = dataclasses.replace(wiring, calibration_switch=None, pulses=22)
    return wiring
