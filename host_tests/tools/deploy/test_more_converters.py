import dataclasses
import re

import pytest

from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.processors import rp2
from steelyard_tools.deploy.wiring import of_board, parse


def hx711(clock, data, **keys):
    return {"chip": "hx711", "clock": clock, "data": data, **(keys or {"rate": 8})}


def wired(*more):
    return dataclasses.replace(of_board("pico"), outputs=[], more_converters=list(more))


def test_converters_share_a_rate_pin_and_reach_the_boards_module():
    wiring = wired(hx711(13, 14), hx711(15, 16, rate=17), hx711(18, 19, rate=17))
    assert parse(wiring.source().encode(), "board") == wiring
    users = {use.pin: use.user for use in wiring.uses()}
    assert (users[16], users[17]) == ("cell 3's data", "cell 3's rate")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ([hx711(6, 14)], "pin 6 is both the converter's clock and cell 2's clock"),
        ([hx711(13, 14), hx711(15, None)], "cell 3: CONVERTER lacks data"),
        ([{"chip": "nau7802"}], "cell 2: one of several converters is an hx711 or ads1232"),
        ([13], "cell 2: one of several"),
        ([hx711(13, 14)] * 16, "a list of up to 15"),
    ],
)
def test_a_mistake_names_its_cell(more, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        wired(*more)


def test_only_a_pico_w_that_would_leave_its_radio_no_state_machine_is_refused():
    four = [hx711(pin, pin + 1) for pin in (10, 12, 14, 16)]
    full = dataclasses.replace(
        of_board("pico_w"), inputs=[], outputs=[], more_converters=four, pulses=18
    )
    with pytest.raises(DeployError, match=r"needs 9 PIO .*1 for the radio.*Pico W has 8.*Pico 2 W"):
        full.require_suits(rp2.PICO_W)
    full.require_suits(rp2.PICO2_W)
    one_driver = {**full.lines, "com1": {"uart": 1, "tx": 4, "rx": 5}}
    for less in (
        {"pulses": None},
        {"network": None},
        {"pio": False},
        {"lines": one_driver},
        {"more_converters": four[:3]},
    ):
        dataclasses.replace(full, **less).require_suits(rp2.PICO_W)
