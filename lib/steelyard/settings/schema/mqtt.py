"""Settings of the MQTT client."""

from steelyard.settings.kinds import Address, Kind, Number, Text
from steelyard.settings.schema import COMMUNICATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.kinds import Value


class _Secret(Text):
    secret = True


class _Topic(Text):
    rule = ", without +, # or $"

    def allows(self, value: "Value") -> bool:
        return super().allows(value) and not any(char in value for char in "+#$")


SETTINGS: dict[str, Kind] = {
    #: The broker's address. 0.0.0.0 turns MQTT off.
    "mqtt.host": Address(COMMUNICATION, "0.0.0.0"),
    #: The broker's port.
    "mqtt.port": Number(COMMUNICATION, 1883, 1, 65535),
    #: The user name, if the broker wants one.
    "mqtt.user": Text(COMMUNICATION, "", 64),
    #: The user's password.
    "mqtt.password": _Secret(COMMUNICATION, "", 64),
    #: What the topics begin with. If empty, it is `steelyard/` and the serial number.
    "mqtt.topic": _Topic(COMMUNICATION, "", 64),
    #: Where Home Assistant looks for devices. If empty, nothing is announced.
    "mqtt.discovery_prefix": _Topic(COMMUNICATION, "homeassistant", 32),
    #: The least time between two messages of a changing weight.
    "mqtt.gap_ms": Number(COMMUNICATION, 1000, 100, 10000),
}
