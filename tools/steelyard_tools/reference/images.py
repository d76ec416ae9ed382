"""The fields of the process images, for EDS files and for the manual."""

import struct
import sys
from dataclasses import dataclass

from steelyard import registry
from steelyard.registers import images
from steelyard_tools.reference.comments import described_rows

PRODUCED = "produced"  # to the master
CONSUMED = "consumed"

_TYPES = {
    images.U8: "u8",
    images.U16: "u16",
    images.U32: "u32",
    images.I32: "i32",
    images.F32: "f32",
}


@dataclass(frozen=True)
class Field:
    name: str
    """Unique among those of its direction."""
    offset: int
    """In bytes, from the start of its direction's data."""
    type: str
    """u8, u16, u32, i32 or f32."""
    direction: str
    size: int
    """In bytes."""
    description: str
    """May be empty."""


def fields(name: str) -> list[Field]:
    """The produced fields and then the consumed ones, by offset. They leave no gaps."""
    image = registry.image(name)
    texts: dict[tuple[int, int], str] = {}
    for offset, row, text in described_rows(sys.modules[image.__module__]):
        texts.setdefault((offset, id(row)), text)  # a row that two images share: the fuller text
    found = []
    for direction, rows in ((PRODUCED, image.produces), (CONSUMED, image.consumes)):
        for offset, row in sorted(rows.items()):
            title, _, description = texts[offset, id(row)].partition(".")
            size = struct.calcsize(row[0])
            found.append(Field(title, offset, _TYPES[row[0]], direction, size, description.strip()))
    return found


def render(name: str) -> str:
    tables = []
    for direction, heading in ((PRODUCED, "To the master"), (CONSUMED, "From the master")):
        own = [field for field in fields(name) if field.direction == direction]
        size = sum(field.size for field in own)
        lines = [f"| Byte | Type | {heading}: {size} bytes |", "|---|---|---|"]
        for field in own:
            meaning = f"{field.name}. {field.description}" if field.description else field.name
            lines.append(f"| {field.offset} | {field.type} | {meaning} |")
        tables.append("\n".join(lines))
    return "\n\n".join(tables)
