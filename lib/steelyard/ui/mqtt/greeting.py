"""What is sent once for each connection. The module is in memory only while it is in use."""

import json
from binascii import hexlify

from steelyard import __version__
from steelyard.portable import const
from steelyard.ui.mqtt.packets import packet, publish, string

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from steelyard.instrument.instrument import Instrument
    from steelyard.ui.api import Message
    from steelyard.weighing.scale import Scale

_KEEP_ALIVE_S = const(30)
_CLEAN_WITH_RETAINED_WILL = const(0x26)
_HAS_USER = const(0x80)
_HAS_PASSWORD = const(0x40)


def prepare(it: "Instrument") -> "tuple[str, int, int, str, str, bytearray]":
    """The host, port, gap, topic and discovery prefix, and the CONNECT packet."""
    settings = it.settings
    serial = hexlify(it.board.unique_id).decode()
    topic = settings["mqtt.topic"] or "steelyard/" + serial
    flags = _CLEAN_WITH_RETAINED_WILL
    payload = string("sy" + serial) + string(topic + "/availability") + string("offline")
    if settings["mqtt.user"]:
        flags |= _HAS_USER
        payload += string(settings["mqtt.user"])
        if settings["mqtt.password"]:
            flags |= _HAS_PASSWORD
            payload += string(settings["mqtt.password"])
    connect = packet(0x10, b"\0\4MQTT\4" + bytes((flags, 0, _KEEP_ALIVE_S)) + payload)
    host, port, gap_ms = settings["mqtt.host"], settings["mqtt.port"], settings["mqtt.gap_ms"]
    return host, port, gap_ms, topic, settings["mqtt.discovery_prefix"], connect


def announce(it: "Instrument", topic: str, prefix: str) -> "Iterator[bytearray]":
    """Subscribes, tells Home Assistant what there is, and comes online."""
    yield packet(0x82, b"\0\1" + string(topic + "/command") + b"\0")
    serial = hexlify(it.board.unique_id).decode()
    node = "steelyard_" + serial
    device = {"identifiers": [node], "name": "Steelyard " + serial, "sw_version": __version__}
    for component, name, config in _entities(topic, it.scale) if prefix else ():
        config["unique_id"] = node + "_" + name
        config["availability_topic"] = topic + "/availability"
        config["device"] = device
        yield publish(f"{prefix}/{component}/{node}/{name}/config", json.dumps(config), True)
    yield publish(topic + "/availability", "online", True)


def _entities(topic: str, scale: "Scale") -> "Iterator[tuple[str, str, Message]]":
    def reads(name: str, expression: str) -> "Message":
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
