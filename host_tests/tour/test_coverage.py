"""A tour visits all that there is. These run it on CPython, where nothing takes any time."""

import functools
import importlib

import pytest

from host_tests.tour.host_target import HostTarget
from steelyard import registry
from steelyard.profiles.dingsong import commands as dingsong
from steelyard.profiles.dingsong import keys
from steelyard.profiles.dini import commands as dini
from steelyard.profiles.laumas import batching as laumas_batching
from steelyard.profiles.laumas import commands as laumas
from steelyard.registers.writable import Command
from steelyard.settings import schema
from steelyard.settings.schema.fieldbus import IMAGES
from steelyard.settings.schema.ports import PROFILES
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.tour.configuration import with_parts
from steelyard_tools.tour.makers import COMMON_ORDERS, MAKERS
from steelyard_tools.tour.run import tour
from steelyard_tools.tour.steps import protocols, registers
from steelyard_tools.workflows.reading import SHIPPED

PORTS = ("com0", "com1", "tcp")
APPLICATIONS = [kind for kind in schema.find("application.kind").choices if kind != "none"]
APPLICATION_OF = {"laumas": "batching", "dingsong": "workflows", "ramsey": "belt"}
NEVER_REFUSED = {"status", "info", "application", "cancel", "save"}


def visited(settings, only=(), parts=()):
    report = tour(HostTarget, with_parts(of_board("pico_w"), parts), settings, only=only)
    assert report.faults() == []
    assert report.declined.count == 0
    return report.visited


@functools.cache
def whole_tour(profile):
    settings = {f"{port}.profile": profile for port in PORTS} | {"mqtt.host": "127.0.0.1"}
    return visited(settings | {"application.kind": APPLICATION_OF.get(profile, "none")})


@pytest.mark.parametrize("caller", ["console", "web"])
def test_every_operation_is_done_and_refused(caller):
    done = {f"{caller} {op}" for op in registry.OPERATIONS} - {"web code"}
    refused = {f"{caller} {op} refused" for op in registry.OPERATIONS if op not in NEVER_REFUSED}
    assert (done | refused) - whole_tour("laumas") == set()


def test_the_page_and_mqtt_are_visited():
    wanted = {"web page", "web login", "web logout", "mqtt discovery", "mqtt zero", "mqtt tare"}
    assert wanted <= whole_tour("laumas")


def test_every_protocol_is_spoken():
    wanted = {f"protocol {name}" for name in schema.find("com0.protocol").choices}
    assert wanted - whole_tour("laumas") == {"protocol modbus-rtu"}  # which all the others use


@pytest.mark.parametrize("profile", PROFILES)
def test_every_block_of_every_profile_is_read_on_every_port(profile):
    wanted = {
        f"{profile} {function} {part.first} on {port}"
        for area, function in registers.AREAS.items()
        for part in getattr(registers.map_of(profile), area)
        for port in PORTS
    }
    assert len(wanted) >= 12
    assert wanted - whole_tour(profile) == set()


def orders(profile):
    maker = MAKERS[profile]
    return [
        *COMMON_ORDERS,
        *maker.orders,
        *(order for series in maker.upsetting for order in series),
    ]


@pytest.mark.parametrize("profile", PROFILES)
def test_every_command_register_is_given(profile):
    rows = (row for part in registers.map_of(profile).holding for row in registers.rows_of(part))
    commands = {address for address, row, _ in rows if isinstance(row, Command)}
    assert commands - {order.address for order in orders(profile)} == set()


@pytest.mark.parametrize(
    ("profile", "address", "codes"),
    [
        ("laumas", 5, {*laumas._COMMANDS, *laumas_batching._ORDERS, *laumas_batching._EXCHANGES}),
        ("dini", 231, set(dini._COMMANDS)),
        ("dingsong", 212, {keys.PANEL + key for key in keys._KEYS}),
    ],
)
def test_every_numbered_command_is_given(profile, address, codes):
    assert (
        codes - {order.words[0] for order in orders(profile) if order.address == address} == set()
    )


def test_every_dingsong_letter_is_sent_but_the_one_that_needs_workflows():
    sent = {ord(command[0]) for command in protocols.DIALECTS["dingsong"][1]}
    assert set(dingsong._COMMANDS) - sent == {ord("W")}


@pytest.mark.parametrize("kind", APPLICATIONS)
def test_every_command_and_table_of_every_application_is_used(kind):
    offered = importlib.import_module(f"steelyard.ui.applications.{kind}")
    wanted = {f"{kind} {name}" for name in offered.COMMANDS}
    wanted |= {f"{kind} table {name}" for name in offered.TABLES}
    (profile,) = (profile for profile, its in APPLICATION_OF.items() if its == kind)
    assert wanted - whole_tour(profile) == set()


def test_every_shipped_workflow_is_run():
    assert {f"workflow {name}" for name in SHIPPED} <= whole_tour("dingsong")


@pytest.mark.parametrize("image", IMAGES)
def test_every_process_image_is_exchanged(image):
    settings = {"enip.enabled": "true", "fieldbus.image": image}
    assert f"ethernet-ip {image}" in visited(settings, ["fieldbus"])


def test_the_panel_is_led_through_a_group_of_its_menu():
    assert "panel maintenance analog" in visited({}, ["panel/maintenance"], ["panel"])
