"""The commands of the process image, by EtherNet/IP and by CANopen."""

import struct
from collections.abc import Callable, Iterator
from functools import partial

from steelyard import registry
from steelyard.registers.canopen import LAYOUTS
from steelyard.registers.images import Image
from steelyard_tools.tour.fieldbus_masters import CanopenMaster, Scanner
from steelyard_tools.tour.makers import SPAN_KG
from steelyard_tools.tour.visit import Step, Visit

Frame = dict[str, int]

# Each changes some fields of what the master sends. The first of each is a tare.
_SAT2WEIGHT: list[Frame] = [
    *({"functions": bits} for bits in (2, 0, 4, 1, 8, 16, 32, 64, 0, 4, 0)),
    *({"read_address": address} for address in (0, 26, 104, 210, 302, 500, 999, 0)),
    {"write_address": 306, "value": 6},
    {"write_address": 104, "value": -5},
    {"write_address": 214, "value": SPAN_KG * 1000},
]
_LAUMAS: list[Frame] = [
    *({"command": code} for code in (7, 9, 8, 21, 22, 90, 99, 100, 101, 102, 103, 130, 9, 0)),
    *({"command": code, "exchange": 1000} for code in (93, 133, 132, 2030, 2032, 204, 999, 0)),
    {"outputs": 1},
    {"outputs": 0},
]
_INSTANCES = ("input", "output", "configuration")
_LAUMAS_INSTANCES = (101, 102, 128)
# By class, the attributes of instance 1.
_ATTRIBUTES = {1: range(1, 9), 2: (1,), 0xF5: (*range(1, 7), 13), 0xF6: range(1, 4)}
_COMMUNICATION_OBJECTS = (0x1000, 0x1001, 0x1005, 0x1008, 0x100A, 0x100C, 0x100D, 0x1017)


def steps(visit: Visit) -> Iterator[Step]:
    settings, target = visit.settings, visit.target
    if settings["enip.enabled"] and target.network:
        scanner = Scanner(visit, target.network, settings["enip.port"], settings["enip.io_port"])
        yield Step("fieldbus/ethernet-ip", partial(_ethernet_ip, visit, scanner))
    if settings["canopen.enabled"] and target.can:
        master = CanopenMaster(visit, target.can, settings["canopen.node_id"])
        yield Step("fieldbus/canopen", partial(_canopen, visit, master))


def _pack(visit: Visit, kind: str, value: int) -> bytes:
    size = struct.calcsize(kind)
    big = visit.settings["fieldbus.byte_order"] == "big-endian"
    return (value % (1 << 8 * size)).to_bytes(size, "big" if big else "little")


def _packed(visit: Visit, image: type[Image], frame: Frame) -> bytes:
    data = b""
    for offset, (kind, key) in sorted(image.consumes.items()):
        data = data.ljust(offset, b"\0") + _pack(visit, kind, frame.get(key, 0))
    return data


def _give_commands(visit: Visit, change: Callable[[Frame], None]) -> None:
    script = _LAUMAS if visit.settings["fieldbus.image"] == "laumas" else _SAT2WEIGHT
    visit.console.do("command", name="clear-tare")
    with visit.stable(SPAN_KG):
        change(script[0])
        visit.expect(lambda: visit.console.do("status")["net_mode"], "the tare")
    for frame in script[1:]:
        visit.doing = f"fieldbus {frame}"
        change(frame)
    visit.console.do("command", name="clear-tare")
    visit.restore()


def _ethernet_ip(visit: Visit, scanner: Scanner) -> None:
    name = visit.settings["fieldbus.image"]
    image = registry.image(name)
    numbers = [visit.settings[f"enip.{which}_instance"] for which in _INSTANCES]
    produced, consumed, configuration = _LAUMAS_INSTANCES if name == "laumas" else numbers
    frame = {"enable": 0xFFFF}

    def change(fields: Frame) -> None:
        frame.update(fields)
        scanner.cycle(_packed(visit, image, frame))

    visit.doing = "explicit messages"
    scanner.connect()
    for kind, attributes in _ATTRIBUTES.items():
        for attribute in attributes:
            visit.require(not scanner.get(kind, 1, attribute)[0], f"class {kind} refuses")
    visit.require(scanner.get(0x99, 1, 1)[0], "an unknown class answered")
    size = len(scanner.get(4, produced, 3)[1])
    scanner.set(4, consumed, 3, _packed(visit, image, frame))
    visit.doing = "cyclic data"
    scanner.open((configuration, consumed, produced), _packed(visit, image, frame), size)
    _give_commands(visit, change)
    visit.report.visited.add(f"ethernet-ip {name}")


def _canopen(visit: Visit, master: CanopenMaster) -> None:
    name = visit.settings["fieldbus.image"]
    own_name, (produced, _), (consumed, _) = LAYOUTS[name]
    fields = sorted(registry.image(own_name).consumes.items())

    def change(frame: Frame) -> None:
        for sub, (_, (kind, key)) in enumerate(fields, 1):
            if key in frame:
                master.download(consumed[0], sub, _pack(visit, kind, frame[key]))

    visit.doing = "starting the node"
    master.restart()
    visit.doing = "reading objects"
    for index in _COMMUNICATION_OBJECTS:
        visit.require(master.upload(index, 0) is not None, f"object {index:#x} is missing")
    for index in (0x1018, 0x1A00, 0x1600, *produced.values(), *consumed.values()):
        for sub in range(1, (master.upload(index, 0) or b"\0")[0] + 1):
            master.upload(index, sub)
    visit.require(master.upload(0x5FFF, 0) is None, "an unknown object answered")
    _give_commands(visit, change)
    visit.report.visited.add(f"canopen {name}")
