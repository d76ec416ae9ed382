"""A Pico W's radio gets a state machine, whatever else is wired."""

import dataclasses
import itertools
import sys
from types import SimpleNamespace

import pytest

from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.processors.rp2 import PICO_W
from steelyard_tools.deploy.wiring import of_board


def accepted_wirings():
    stock = of_board("pico_w")
    for cells, drivers, pulses in itertools.product(range(1, 7), range(3), (None, 20)):
        pins = range(10, 8 + 2 * cells, 2)
        more = [{"chip": "hx711", "clock": pin, "data": pin + 1, "rate": 8} for pin in pins]
        lines = dict(list(stock.lines.items())[:drivers])
        wiring = dataclasses.replace(
            stock, inputs=[], outputs=[], more_converters=more, lines=lines, pulses=pulses
        )
        try:
            wiring.require_suits(PICO_W)
        except DeployError:
            continue
        yield pytest.param(wiring, id=f"{cells} cells, {drivers} drivers, pulses on {pulses}")


@pytest.mark.parametrize("radio", [None, 4, 5, 7], ids="radio already on {}".format)
@pytest.mark.parametrize("wiring", list(accepted_wirings()))
def test_each_part_has_its_own_and_the_radio_keeps_one(world, monkeypatch, tmp_path, wiring, radio):
    made = []

    class StateMachine:
        def __init__(self, number, *program, **options):
            if number == radio:
                raise ValueError("StateMachine claimed by external resource")
            made.append(number)

        def active(self, on):
            pass

    monkeypatch.setattr(sys.modules["rp2"], "StateMachine", StateMachine)
    monkeypatch.setattr(sys.modules["rp2"], "asm_pio", lambda **options: lambda program: program)
    monkeypatch.setattr("steelyard_firmware.DATA_DIRECTORY", str(tmp_path))
    from steelyard_firmware.micropython.wire_up import wire_up

    names = {}
    exec(dataclasses.replace(wiring, network=None).source(), names)
    wire_up(SimpleNamespace(), SimpleNamespace(**names))
    assert len(set(made)) == sum(wiring.state_machines().values()) - 1
    assert (radio or 4) not in made
