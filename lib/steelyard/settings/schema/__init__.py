"""Every setting, declared once, in tables that are loaded when asked for.

The `#:` lines above a setting are its help. Host tools read them from the source, so that they
cost a board no memory. Only values that differ from the default are stored: never change one.
A key's last word is its unit: `_d` divisions, `_percent` of capacity, `_ms`, `_hz`, `_mvv` mV/V.
"""

from steelyard import registry
from steelyard.portable import tabulated
from steelyard.refusal import UNKNOWN_SETTING, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.kinds import Kind, Value

# Lock groups. OWNER settings cannot be written through a port, and STATE is the firmware's own.
BASIC = "basic"
CALIBRATION = "calibration"
APPLICATION = "application"
COMMUNICATION = "communication"
MAINTENANCE = "maintenance"
OWNER = "owner"
STATE = "state"

# Each table, and the first words of the keys in it. A word ends at a dot, a digit or a `_`.
TABLES = {
    "weighing": " scale calibration converter filter motion zero tracking tare flow ",
    "weighing_options": " scale unit smoothing antipeak drift ",
    "cells": " cell cells scale ",
    "control": " comparator input output analog ",
    "setpoints": " setpoints class ",
    "application": " application ",
    "batching": " batch ",
    "belt": " belt ",
    "workflows": " workflow variable ",
    "panel": " panel ",
    "ports": " com tcp udp network ",
    "fieldbus": " fieldbus ",
    "ethernet_ip": " enip ",
    "canopen": " canopen ",
    "mqtt": " mqtt ",
    "web": " web ",
    "tickets": " ticket ",
    "locks": " lock password flash ",
    "makers": " sat2weight laumas preset dingsong ",
    "dini": " dini ",
    "ramsey": " ramsey ",
    "state": " state ",
}


def table(name: str) -> "dict[str, Kind]":
    return registry.settings_table(name)


def families(name: str) -> "dict[str, tuple[int, int]]":
    """In a table, a `#` after one of these words stands for each number from first to last."""
    try:
        return registry.settings_families(name)
    except AttributeError:
        return {}


def tables_of(family: str) -> "list[str]":
    word = " " + family.split("_")[0] + " "
    return [name for name in TABLES if word in TABLES[name]]


def find(key: str) -> "Kind":
    """The declaration of a key such as `scale.unit` or `com1.baud`."""
    declared = _declared(key)
    if not declared:
        raise Refused(UNKNOWN_SETTING, f"there is no setting called {key}")
    return registry.kind(declared[0])(*declared[1:])


def keys() -> list[str]:
    """Every key, with the families spelled out."""
    found = []
    for name in TABLES:
        for key in table(name):
            if "#" in key:
                first, last = families(name)[key[: key.index("#")]]
                found += [key.replace("#", str(n)) for n in range(first, last + 1)]
            else:
                found.append(key)
    return found


@tabulated(keys, complete=True)
def _declared(key: str) -> "list[Value] | None":
    """Its class and arguments."""
    head, _, tail = key.partition(".")
    family = head.rstrip("0123456789")
    number = head[len(family) :]
    for name in tables_of(family):
        rows, spans = table(name), families(name)
        declared = "" if "#" in key else key
        if family in spans:
            first, last = spans[family]
            in_range = number and number == str(int(number)) and first <= int(number) <= last
            declared = family + "#." + tail if in_range else ""
        if declared in rows:
            made_by = type(rows[declared])
            path = made_by.__module__.partition("settings.")[2] + "." + made_by.__name__
            found: list[Value] = [path]
            return found + rows[declared].arguments()
    return None


@tabulated(keys)
def default(key: str) -> "Value":
    return find(key).default


@tabulated(keys)
def group(key: str) -> str:
    """Its lock group."""
    return find(key).group
