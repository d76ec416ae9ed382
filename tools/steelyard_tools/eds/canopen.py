"""The EDS file (CiA 306), written from the object dictionary that a board would build."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from steelyard import RELEASED, registry
from steelyard.protocols.fieldbus.canopen.dictionary import (
    CONSUMED,
    ERROR_REGISTER,
    PRODUCED,
    WRITABLE,
    Dictionary,
    offset_of,
    size_of,
)
from steelyard.protocols.fieldbus.canopen.pdo import RECEIVE, TRANSMIT
from steelyard.registers.canopen import LAYOUTS, build_objects
from steelyard.settings import schema
from steelyard.settings.schema.canopen import BAUDS
from steelyard_tools.reference import images as reference

# An object's name, and then those of its sub-indices from 1 on.
_NAMES = {
    0x1000: ("Device type",),
    0x1001: ("Error register",),
    0x1005: ("COB-ID SYNC message",),
    0x1008: ("Manufacturer device name",),
    0x100A: ("Manufacturer software version",),
    0x100C: ("Guard time",),
    0x100D: ("Life time factor",),
    0x1014: ("COB-ID EMCY",),
    0x1016: ("Consumer heartbeat time", "Consumer heartbeat time"),
    0x1017: ("Producer heartbeat time",),
    0x1018: ("Identity object", "Vendor-ID", "Product code", "Revision number", "Serial number"),
    0x1200: ("SDO server parameter", "COB-ID client to server", "COB-ID server to client"),
    0x2000: ("Read",),
    0x2001: ("Write",),
    0x2100: ("Read",),
    0x2101: ("Write",),
    0x4000: ("Commands",),
    0x4100: ("Weights",),
    0x4101: ("Registers",),
}
_PDO_PARAMETERS = ("COB-ID", "Transmission type", "Inhibit time", "", "Event timer")
_MAPPING = 0x200
_MANDATORY = (0x1000, 0x1001, 0x1018)
_TEXTS = (0x1008, 0x100A)
_ARRAYS = (0x1016,)
_SERIAL_NUMBER = 0x101804
_SOFTWARE_VERSION = 0x100A00
_TYPES = {"i32": 0x4, "u8": 0x5, "u16": 0x6, "u32": 0x7, "f32": 0x8, "text": 0x9}


@dataclass(frozen=True)
class Variable:
    index: int
    sub: int
    name: str
    type: str
    access: str
    default: str | None
    """None if no file can know it."""
    mappable: bool = False


def _dictionary(settings: Any, node_id: int) -> Dictionary:
    values: dict[str, Any] = {key: settings[key] for key in schema.table("canopen")}
    values |= {"fieldbus.image": settings["fieldbus.image"], "canopen.node_id": node_id}
    image = registry.image(LAYOUTS[values["fieldbus.image"]][0])
    no_process: Any = None
    return build_objects(values, image, no_process, 0)[0]


def _names(index: int) -> tuple[str, ...]:
    if index in _NAMES:
        return _NAMES[index]
    pdo = f"{'TPDO' if index >= TRANSMIT else 'RPDO'}{(index & 0xFF) + 1}"
    if index & _MAPPING:
        return (f"{pdo} mapping parameter", *(f"Mapped object {n}" for n in range(1, 9)))
    return (f"{pdo} communication parameter", *_PDO_PARAMETERS)


def variables(settings: Any) -> Iterator[Variable]:
    """What differs between the dictionaries of two nodes is relative to the node's number."""
    first, second = _dictionary(settings, 1), _dictionary(settings, 2)
    name = LAYOUTS[settings["fieldbus.image"]][0]
    fields = {(field.direction, field.offset): field for field in reference.fields(name)}
    for key, entry in sorted(first.entries.items()):
        index, sub = divmod(key, 0x100)
        at, size = offset_of(entry), size_of(entry)
        if entry & (PRODUCED | CONSUMED):
            field = fields[reference.PRODUCED if entry & PRODUCED else reference.CONSUMED, at]
            kind = field.type.replace("i", "u") if name == "laumas-can" else field.type
            access, default = ("ro", None) if entry & PRODUCED else ("rww", "0")
            yield Variable(index, sub, field.name, kind, access, default, mappable=True)
            continue
        title = _names(index)[sub]
        if not sub and key + 1 in first.entries:
            title = (
                "Number of mapped objects" if entry & WRITABLE else "Highest sub-index supported"
            )
        kind, value = f"u{8 * size}", first.value(key)
        default = f"0x{value:X}" if value == second.value(key) else f"$NODEID+0x{value - 1:X}"
        if index in _TEXTS:
            kind, default = "text", first.memory(entry)[at : at + size].decode()
        if key in (_SERIAL_NUMBER, _SOFTWARE_VERSION, ERROR_REGISTER):
            default = None
        yield Variable(index, sub, title, kind, "rw" if entry & WRITABLE else "ro", default)


def _section(name: str, values: dict[str, object]) -> str:
    lines = [f"{key}={value}\n" for key, value in values.items() if value is not None]
    return f"[{name}]\n{''.join(lines)}"


def _variable(name: str, variable: Variable) -> str:
    values: dict[str, object] = {
        "ParameterName": variable.name,
        "ObjectType": "0x7",
        "DataType": f"0x{_TYPES[variable.type]:04X}",
        "AccessType": variable.access,
        "DefaultValue": variable.default,
        "PDOMapping": int(variable.mappable),
    }
    return _section(name, values)


def _object(index: int, members: list[Variable]) -> Iterator[str]:
    if len(members) == 1:
        yield _variable(f"{index:04X}", members[0])
        return
    kind = "0x8" if index in _ARRAYS else "0x9"
    head = {"ParameterName": _names(index)[0], "ObjectType": kind, "SubNumber": len(members)}
    yield _section(f"{index:04X}", head)
    yield from (_variable(f"{index:04X}sub{each.sub:X}", each) for each in members)


def _head(settings: Any, indices: list[int]) -> Iterator[str]:
    year, month, day = RELEASED
    image = settings["fieldbus.image"]
    file: dict[str, object] = {
        "FileName": f"steelyard-{image}.eds",
        "FileVersion": 1,
        "FileRevision": 0,
        "EDSVersion": "4.0",
        "Description": f"Weight transmitter with the {image} process image",
        "CreationTime": "12:00PM",
        "CreationDate": f"{month:02}-{day:02}-{year}",
        "CreatedBy": "Steelyard",
    }
    yield _section("FileInfo", file)
    rates = (10, 20, 50, 125, 250, 500, 800, 1000)
    device: dict[str, object] = {
        "VendorName": "Steelyard",
        "VendorNumber": f"0x{settings['canopen.vendor_id']:08X}",
        "ProductName": settings["canopen.product_name"],
        "ProductNumber": f"0x{settings['canopen.product_code']:08X}",
        "RevisionNumber": f"0x{settings['canopen.revision']:08X}",
        "OrderCode": image,
        **{f"BaudRate_{rate}": int(1000 * rate in BAUDS) for rate in rates},
        "SimpleBootUpMaster": 0,
        "SimpleBootUpSlave": 1,
        "Granularity": 8,
        "DynamicChannelsSupported": 0,
        "GroupMessaging": 0,
        "NrOfRXPDO": sum(index & ~0xFF == RECEIVE for index in indices),
        "NrOfTXPDO": sum(index & ~0xFF == TRANSMIT for index in indices),
        "LSS_Supported": 0,
    }
    yield _section("DeviceInfo", device)
    yield _section("DummyUsage", {f"Dummy{n:04}": 0 for n in range(1, 8)})


def render(settings: Any) -> str:
    objects: dict[int, list[Variable]] = {}
    for variable in variables(settings):
        objects.setdefault(variable.index, []).append(variable)
    groups = {
        "MandatoryObjects": list(_MANDATORY),
        "OptionalObjects": [i for i in objects if i < 0x2000 and i not in _MANDATORY],
        "ManufacturerObjects": [i for i in objects if i >= 0x2000],
    }
    sections = list(_head(settings, list(objects)))
    for group, indices in groups.items():
        listed = {str(n): f"0x{index:04X}" for n, index in enumerate(indices, 1)}
        sections.append(_section(group, {"SupportedObjects": len(indices), **listed}))
        for index in indices:
            sections += _object(index, objects[index])
    return "\n".join(sections)


def table(image: str) -> str:
    """The objects of an image and their default PDOs, for the manual."""
    defaults = {key: kind.default for key, kind in schema.table("canopen").items()}
    found = list(variables(defaults | {"fieldbus.image": image}))
    pdos = {
        int(each.default or "", 16) >> 8: _names(each.index)[0].split()[0]
        for each in found
        if each.sub and RECEIVE <= each.index < 0x2000 and each.index & _MAPPING
    }
    lines = ["| Index | Sub-index | Type | Access | Field | PDO |", "|---|---|---|---|---|---|"]
    for each in found:
        if each.mappable:
            cells = (f"0x{each.index:X}", str(each.sub), each.type, each.access[:2], each.name)
            lines.append(f"| {' | '.join(cells)} | {pdos.get(each.index << 8 | each.sub, '')} |")
    return "\n".join(lines)
