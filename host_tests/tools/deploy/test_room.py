import pytest

from steelyard.settings.envelope import wrap
from steelyard_tools.deploy import DeployError, room
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.image import ESP32_IMAGE, PICO_IMAGE

RP2040, ESP32, RP2350 = PICO_IMAGE.mpy_version, ESP32_IMAGE.mpy_version, 0x1F06
MQTT = ("mqtt.host", "127.0.0.1")
BELT = ("application.kind", "belt")


def stored(*pairs):
    return wrap(1, {"audit": 0, "values": dict(pairs)})


@pytest.mark.parametrize(
    ("board", "mpy", "file", "assignments", "lean"),
    [
        ("pico_w", RP2040, None, [MQTT], False),
        ("pico_w", RP2040, None, [BELT], True),
        ("pico_w", RP2040, stored(BELT), [], True),
        ("pico_w", RP2040, stored(BELT), [("application.kind", "none")], False),
        ("pico_w", RP2040, b"damaged", [("no.such", "key")], False),
        ("pico", RP2040, None, [BELT], False),
        ("pico2_w", RP2350, None, [BELT], False),
        ("esp32", ESP32, None, [], True),
    ],
)
def test_machine_code_is_given_up_only_where_the_settings_need_its_room(
    board, mpy, file, assignments, lean
):
    assert room.needs_lean_build(of_board(board), mpy, file, assignments) == lean


def test_too_much_is_refused_before_anything_is_installed():
    with pytest.raises(DeployError, match=r"installed: application.kind=belt needs 12 KB more"):
        room.require("esp32", of_board("esp32"), None, [BELT])
    with pytest.raises(DeployError, match=r"do without application\.kind=belt"):
        room.require("pico_w", of_board("pico_w"), stored(BELT), [("enip.enabled", "true")])


def test_a_board_that_already_has_too_much_can_be_updated_and_set():
    room.require("esp32", of_board("esp32"), stored(BELT), [MQTT, ("filter.level", "2")])
    with pytest.raises(DeployError, match="batching needs"):
        room.require("esp32", of_board("esp32"), stored(BELT), [("application.kind", "batching")])
