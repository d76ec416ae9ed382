"""Tells Home Assistant what there is. It is in memory only while it does so."""

import json
import sys

from steelyard import __version__
from steelyard.ui.mqtt.packets import publish

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from steelyard.weighing.scale import Scale


def announcements(prefix: str, topic: str, serial: str, scale: "Scale") -> "Iterator[bytearray]":
    del sys.modules[__name__]
    delattr(sys.modules["steelyard.ui.mqtt"], "discovery")
    node = "steelyard_" + serial
    device = {"identifiers": [node], "name": "Steelyard " + serial, "sw_version": __version__}
    for component, name, config in _entities(topic, scale):
        config["unique_id"] = node + "_" + name
        config["availability_topic"] = topic + "/availability"
        config["device"] = device
        yield publish(f"{prefix}/{component}/{node}/{name}/config", json.dumps(config), True)


def _entities(topic: str, scale: "Scale") -> "Iterator[tuple[str, str, dict[str, Any]]]":
    def reads(name: str, expression: str) -> "dict[str, Any]":
        template = "{{ " + expression + " }}"
        return {"name": name, "state_topic": topic + "/state", "value_template": template}

    for field, name in (("weight", "Weight"), ("gross", "Gross weight"), ("tare", "Tare weight")):
        config = reads(name, "value_json." + field)  # null gives None, which it shows as unknown
        config["unit_of_measurement"] = scale.unit
        config["suggested_display_precision"] = scale.decimals
        config["state_class"] = "measurement"
        if scale.unit != "t":  # which is not among its units of weight
            config["device_class"] = "weight"
        yield "sensor", field, config
    yield "sensor", "state", reads("State", "value_json.state")
    yield "binary_sensor", "stable", reads("Stable", "'ON' if value_json.stable else 'OFF'")
    for command, name in (("zero", "Zero"), ("tare", "Tare"), ("clear-tare", "Clear tare")):
        config = {"name": name, "command_topic": topic + "/command", "payload_press": command}
        yield "button", "do-" + command, config
