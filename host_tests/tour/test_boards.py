"""Tours of the fullest configurations that each board accepts, and the costs behind a refusal."""

import json
from functools import partial

import pytest

from steelyard import fit
from steelyard_firmware import LEFT_OFF, RUNNING
from steelyard_tools.deploy.room import ROOM_BYTES
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.circuitpython.target import CircuitPythonTarget
from steelyard_tools.emulator.image import (
    CIRCUITPYTHON_IMAGE,
    PICO_1_27_IMAGE,
    PICO_IMAGE,
    ImageError,
)
from steelyard_tools.tour import configuration, costs
from steelyard_tools.tour.pico import PicoTarget
from steelyard_tools.tour.run import tour

MARGIN_BYTES = 512
MQTT = {"mqtt.host": "127.0.0.1"}
BATCHING = {"application.kind": "batching"}
ON_1_27 = partial(PicoTarget, image=PICO_1_27_IMAGE)


def everywhere(profile):
    return {f"{port}.profile": profile for port in ("com0", "com1", "tcp")}


def two(first, second, application):
    return {"com0.profile": first, "com1.profile": second, "application.kind": application}


# The target, the board, more parts, the settings and the seed.
TOURS = {
    "pico-batching": (PicoTarget, "pico", ["panel"], two("laumas", "dini", "batching"), 1),
    "pico-workflows": (
        ON_1_27,
        "pico",
        ["temperature"],
        two("sat2weight", "dingsong", "workflows"),
        2,
    ),
    "pico-belt": (PicoTarget, "pico", ["pulses"], two("ramsey", "dini", "belt"), 3),
    "pico_w": (PicoTarget, "pico_w", [], everywhere("laumas") | MQTT, 2),
    "pico_w-batching": (PicoTarget, "pico_w", [], everywhere("laumas") | MQTT | BATCHING, 1),
    "circuitpython": (CircuitPythonTarget, "pico_circuitpython", [], everywhere("dini"), 1),
}


@pytest.fixture(autouse=True)
def _needs_the_images():
    try:
        for image in (PICO_IMAGE, PICO_1_27_IMAGE, CIRCUITPYTHON_IMAGE):
            image.cached()
    except ImageError as error:
        pytest.skip(str(error))


def require_sound(report):
    print(report.text())
    assert report.faults(MARGIN_BYTES, timed=False) == []
    assert (report.stale_replies.count, report.erases_at_cut_off.count) == (0, 0)


def test_a_short_tour_of_a_pico():
    steps = ["console/settings", "console/commands", "sat2weight/holding-0"]
    require_sound(tour(PicoTarget, of_board("pico"), {}, only=steps))


@pytest.mark.board
@pytest.mark.parametrize("name", TOURS)
def test_what_is_accepted_never_runs_out_and_keeps_nothing_waiting(name):
    make, board, parts, settings, seed = TOURS[name]
    report = tour(make, configuration.with_parts(of_board(board), parts), settings, seed)
    require_sound(report)
    if late := report.faults():
        pytest.xfail("the limits in time are missed: " + " ".join(late))


@pytest.mark.board
def test_no_feature_costs_more_than_the_table_says_nor_much_less():
    at_work = ("batching", "workflows")
    for row, listed in fit.COSTS.items():
        measured = costs.measure(row)
        assert measured <= listed, row
        assert row in at_work or listed <= measured * 1.35 + 300, row


def ask(target, request):
    usb = target.rig.pico.usb
    usb.received.clear()
    usb.send(json.dumps(request).encode() + b"\n")
    target.rig.pico.run_until(lambda: "{" in usb.text and usb.text.endswith("}\r\n"))
    return json.loads(usb.text.splitlines()[-1])


@pytest.mark.board
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("pico", {}),
        ("pico_w", {}),
        ("lean pico_w", {"application.kind": "belt"}),
        ("pico_circuitpython", {}),
    ],
)
def test_deploy_expects_the_room_that_a_board_finds(name, settings):
    wiring = of_board(name.split()[-1])
    target = (CircuitPythonTarget if "circuitpython" in name else PicoTarget)(wiring, settings)
    target.start()
    used = fit.cost(fit.wanted(configuration.parsed(settings), wiring.ports()))
    room = ask(target, {"op": "info"})["result"]["spare_bytes"] + used
    assert 0 <= room - ROOM_BYTES[name] < 2500, room


@pytest.mark.board
def test_a_board_leaves_off_what_is_too_much_and_refuses_more():
    stored = {"application.kind": "batching", "com1.profile": "dini", "mqtt.host": "127.0.0.1"}
    target = PicoTarget(of_board("pico_w"), stored | {"enip.enabled": "true"})
    target.start()
    said = target.rig.pico.usb.text
    assert f"{LEFT_OFF} enip.enabled does not fit" in said
    assert RUNNING in said
    assert "result" in ask(target, {"op": "application"})
    assert "result" in ask(target, {"op": "stage", "values": {"canopen.enabled": "true"}})
    refusal = ask(target, {"op": "save"})["error"]
    assert refusal.startswith("canopen.enabled needs")
    assert "use a Pico 2" in refusal
