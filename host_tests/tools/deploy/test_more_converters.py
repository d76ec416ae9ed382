import dataclasses
import re

import pytest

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
