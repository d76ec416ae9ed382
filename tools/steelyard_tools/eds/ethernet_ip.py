"""The EDS file of the EtherNet/IP adapter."""

from steelyard import RELEASED
from steelyard.protocols.fieldbus import ethernet_ip as cip
from steelyard.protocols.fieldbus.ethernet_ip import connections
from steelyard.protocols.fieldbus.ethernet_ip.objects import REVISIONS
from steelyard.registers.ethernet_ip import instances
from steelyard.settings.settings import Settings
from steelyard_tools.reference.images import CONSUMED, PRODUCED, Field, fields

Section = dict[str, object]

_TYPES = {"u8": 0xC6, "u16": 0xC7, "u32": 0xC8, "i32": 0xC4, "f32": 0xCA}
_BIT_STRINGS = {1: 0xD1, 2: 0xD2, 4: 0xD3}  # by size: no CIP number is big-endian
_GENERIC_DEVICES = (0, 43)
_CLASSES = {
    "Identity Class": (cip.IDENTITY, "Identity Object"),
    "TCP/IP Interface Class": (cip.TCP_IP, "TCP/IP Interface Object"),
    "Ethernet Link Class": (cip.ETHERNET_LINK, "Ethernet Link Object"),
}

_TRANSPORT = 0x04010002  # class 1, cyclic, exclusive owner
# Fixed sizes and any priority. Outputs have a run/idle header, and inputs may be multicast.
_PARAMETERS = 0x77640405
_USUAL_INTERVAL_US = 20_000
_INTERVAL = "Param1"
_FIRST_FIELD = 2


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _rows(*rows: str) -> str:
    return ",".join(f"\n        {row}" for row in rows)


def _parameter(name: str, kind: int, size: int, unit: str, help_text: str, limits: str) -> str:
    texts = ", ".join(_quoted(text) for text in (name, unit, help_text))
    no_scaling = ",,,,,,,,"
    return _rows(f"0, , , 0x0000, 0x{kind:02X}, {size}", texts, limits, no_scaling)


def _parameters(image: list[Field], little_endian: bool) -> Section:
    limits = (connections.SHORTEST_INTERVAL_US, connections.LONGEST_INTERVAL_US, _USUAL_INTERVAL_US)
    limits_text = ", ".join(map(str, limits))
    section: Section = {
        _INTERVAL: _parameter("RPI", _TYPES["u32"], 4, "microseconds", "", limits_text)
    }
    for number, field in enumerate(image, _FIRST_FIELD):
        kind = _TYPES[field.type] if little_endian else _BIT_STRINGS[field.size]
        help_text = field.description if little_endian else f"Big-endian. {field.description}"
        parameter = _parameter(field.name, kind, field.size, "", help_text.strip(), ", , 0")
        section[f"Param{number}"] = parameter
    return section


def _segment(kind: int, value: int) -> bytes:
    return bytes([kind, value]) if value < 256 else bytes([kind | 1, 0, value & 0xFF, value >> 8])


def _path(*segments: tuple[int, int]) -> str:
    path = b"".join(_segment(*each) for each in ((cip.CLASS, cip.ASSEMBLY), *segments))
    return _quoted(path.hex(" ").upper())


def _size(image: list[Field], direction: str) -> int:
    return sum(field.size for field in image if field.direction == direction)


def _assembly(name: str, instance: int, image: list[Field], direction: str) -> str:
    members = [
        f"{8 * field.size}, Param{number}"
        for number, field in enumerate(image, _FIRST_FIELD)
        if field.direction == direction
    ]
    path = _path((cip.INSTANCE, instance), (cip.ATTRIBUTE, 3))
    return _rows(f"{_quoted(name)}, {path}, {_size(image, direction)}, 0x0000, , ", *members)


def _class(code: int, name: str, numbers: tuple[int, ...] = (1,)) -> Section:
    return {
        "Revision": REVISIONS[code],
        "Object_Name": _quoted(name),
        "Object_Class_Code": f"0x{code:02X}",
        "MaxInst": max(numbers),
        "Number_Of_Static_Instances": len(numbers),
        "Max_Number_Of_Dynamic_Instances": 0,
    }


def _device(settings: Settings) -> Section:
    generic = settings["enip.device_type"] in _GENERIC_DEVICES
    return {
        "VendCode": settings["enip.vendor_id"],
        "VendName": _quoted("Steelyard"),
        "ProdType": settings["enip.device_type"],
        "ProdTypeStr": _quoted("Generic Device" if generic else "Weight Transmitter"),
        "ProdCode": settings["enip.product_code"],
        "MajRev": settings["enip.major_revision"],
        "MinRev": settings["enip.minor_revision"],
        "ProdName": _quoted(settings["enip.product_name"]),
        "Catalog": _quoted(settings["fieldbus.image"]),
    }


def _sections(settings: Settings) -> dict[str, Section]:
    image = fields(settings["fieldbus.image"])
    numbers = inputs, outputs, configuration = instances(settings)
    year, month, day = RELEASED
    connection = _rows(
        f"0x{_TRANSPORT:08X}, 0x{_PARAMETERS:08X}",
        f"{_INTERVAL}, {_size(image, CONSUMED)}, Assem{outputs}",
        f"{_INTERVAL}, {_size(image, PRODUCED)}, Assem{inputs}",
        ", , , ",  # no configuration data
        '"Exclusive Owner", ""',
        _path((cip.INSTANCE, configuration), (cip.POINT, outputs), (cip.POINT, inputs)),
    )
    return {
        "File": {
            "DescText": _quoted(f"Steelyard with the {settings['fieldbus.image']} process image"),
            "CreateDate": f"{month:02}-{day:02}-{year}",
            "CreateTime": "00:00:00",
            "Revision": "1.0",
        },
        "Device": _device(settings),
        "Device Classification": {"Class1": "EtherNetIP"},
        "Params": _parameters(image, settings["fieldbus.byte_order"] == "little-endian"),
        "Assembly": {
            **_class(cip.ASSEMBLY, "Assembly Object", numbers),
            f"Assem{inputs}": _assembly("Input", inputs, image, PRODUCED),
            f"Assem{outputs}": _assembly("Output", outputs, image, CONSUMED),
        },
        "Connection Manager": {
            **_class(cip.CONNECTION_MANAGER, "Connection Manager Object"),
            "Connection1": connection,
        },
        "Capacity": {"MaxIOConnections": 1, "MaxMsgConnections": connections.MOST_EXPLICIT},
        **{title: _class(*described) for title, described in _CLASSES.items()},
    }


def render(settings: Settings) -> str:
    """Raises Refused if the settings are such that the adapter would not start."""
    lines = ["$ Generated by Steelyard, which is not conformance-certified."]
    for title, section in _sections(settings).items():
        lines += ["", f"[{title}]"]
        lines += [f"    {key} = {value};".replace(" \n", "\n") for key, value in section.items()]
    return "\n".join(lines) + "\n"
