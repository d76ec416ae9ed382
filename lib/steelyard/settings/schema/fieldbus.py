"""What the fieldbuses share."""

from steelyard.settings.kinds import Choice, Kind
from steelyard.settings.schema import COMMUNICATION

IMAGES = ("sat2weight", "sat2weight-compact", "laumas")

SETTINGS: dict[str, Kind] = {
    #: Whose process image a fieldbus master exchanges.
    "fieldbus.image": Choice(COMMUNICATION, "sat2weight", IMAGES),
    #: The order of the bytes in each field of the image.
    "fieldbus.byte_order": Choice(COMMUNICATION, "little-endian", ("little-endian", "big-endian")),
}
