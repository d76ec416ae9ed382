"""Everything that a setting or a request chooses by name, and where its code is.

That code is imported when it is chosen. A table of pairs gives a setting its choices, in that
order. host_tests/lib/test_registry.py holds each entry to the type that is promised here.
"""

from steelyard.portable import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.instrument.interfaces import Application
    from steelyard.loop import Part
    from steelyard.protocols.continuous.stream import Stream
    from steelyard.protocols.session import Session
    from steelyard.registers.images import Image
    from steelyard.registers.map import RegisterMap
    from steelyard.settings.kinds import Kind
    from steelyard.ui.api import Api, Message
    from steelyard.ui.applications import Face

    Pairs = tuple[tuple[str, str], ...]

# Each is a package of steelyard.profiles, with a `modbus.Map`.
PROFILES = ("sat2weight", "laumas", "dini", "dingsong", "ramsey")

# Each is a package of steelyard.applications, and a module of steelyard.ui.applications.
APPLICATIONS = ("batching", "belt", "workflows")

# Under steelyard.protocols.continuous.
STREAMS: "Pairs" = (
    ("cb920", "sat2weight.Cb920"),
    ("cont-b", "sat2weight.ContB"),
    ("r-cont", "sat2weight.RCont"),
    ("re-cont", "sat2weight.ReCont"),
    ("yh", "sat2weight.Yh"),
    ("toledo", "toledo.Toledo"),
    ("toledo-unchecked", "toledo.Unchecked"),
    ("toledo-short", "toledo.Short"),
    ("toledo-short-unchecked", "toledo.ShortUnchecked"),
    ("toledo-short-lf", "toledo.ShortLf"),
    ("xk3190-a9", "yaohua.A9"),
    ("d2-old", "yaohua.OldD2"),
    ("d2-new", "yaohua.D2"),
    ("705", "lettered.Format705"),
    ("ex2001", "lettered.Ex2001"),
    ("we2110", "lettered.We2110"),
    ("ri5000", "lettered.Ri5000"),
    ("umc600", "lettered.Umc600"),
    ("hb8212", "lettered.Hb8212"),
    ("dingsong-1", "dingsong.Format1"),
    ("dingsong-2", "dingsong.Format2"),
    ("laumas-fast", "laumas.Fast"),
    ("laumas-fast-td", "laumas.FastTd"),
    ("laumas-rip", "laumas.Rip"),
    ("laumas-hdrip", "laumas.Hdrip"),
    ("laumas-hdripn", "laumas.HdripNet"),
)

# The protocols that answer commands, under steelyard.profiles.
DIALOGUES: "Pairs" = (
    ("laumas-ascii", "laumas.ascii.AsciiSession"),
    ("laumas-ascii-td", "laumas.ascii.TdSession"),
    ("dingsong", "dingsong.commands.Commands"),
    ("dingsong-unchecked", "dingsong.commands.Unchecked"),
    ("mt-sics", "mt_sics.session.MtSics"),
)

# Process images, under steelyard.profiles.
IMAGES = {
    "sat2weight": "sat2weight.image.Standard",
    "sat2weight-compact": "sat2weight.image.Compact",
    "laumas": "laumas.image.Ethernet",
    # The same fields as CANopen and DeviceNet carry them, which no setting names. Objects 0x4100
    # and 0x4101 are the two halves of `produced`, and 0x4000 is what is consumed.
    "laumas-can": "laumas.image.Can",
}

# Parts of the loop, by the first word of the setting that asks for one.
PARTS = {
    "application": "instrument.applications.Host",
    "mqtt": "ui.mqtt.client.Client",
    "enip": "registers.ethernet_ip.Port",
    "canopen": "registers.canopen.Port",
}

# The management API, under steelyard.ui.
OPERATIONS = {
    "status": "status.status",
    "info": "info.info",
    "command": "api.command",
    "unlock": "api.unlock",
    "settings": "editing.settings",
    "stage": "editing.stage",
    "capture": "editing.capture",
    "save": "editing.save",
    "cancel": "editing.cancel",
    "samples": "taps.samples",
    "frames": "taps.frames",
    "records": "records.records",
    "application": "applications.application",
    "operate": "applications.operate",
    "table": "applications.table",
    "code": "applications.workflows.code",
}


def names(pairs: "Pairs") -> "tuple[str, ...]":
    return tuple(name for name, _ in pairs)


def profile(name: str) -> "type[RegisterMap]":
    found: type[RegisterMap] = load("profiles." + name + ".modbus.Map")
    return found


def application(kind: str) -> "type[Application]":
    found: type[Application] = load("applications." + kind + ".application.Application")
    return found


def face(kind: str) -> "Face":
    found: Face = load("ui.applications." + kind + ".FACE")
    return found


def stream(protocol: str) -> "type[Stream]":
    found: type[Stream] = load("protocols.continuous." + dict(STREAMS)[protocol])
    return found


def dialogue(protocol: str) -> "Callable[[Instrument, str], Session]":
    found: Callable[[Instrument, str], Session] = load("profiles." + dict(DIALOGUES)[protocol])
    return found


def image(name: str) -> "type[Image]":
    found: type[Image] = load("profiles." + IMAGES[name])
    return found


def part(name: str) -> "Callable[[Instrument], Part]":
    found: Callable[[Instrument], Part] = load(PARTS[name])
    return found


def operation(name: str) -> "Callable[[Api, Message], Message]":
    found: Callable[[Api, Message], Message] = load("ui." + OPERATIONS[name])
    return found


def settings_table(name: str) -> "dict[str, Kind]":
    found: dict[str, Kind] = load("settings.schema." + name + ".SETTINGS")
    return found


def settings_families(name: str) -> "dict[str, tuple[int, int]]":
    found: dict[str, tuple[int, int]] = load("settings.schema." + name + ".FAMILIES")
    return found


def kind(path: str) -> "type[Kind]":
    found: type[Kind] = load("settings." + path)
    return found
