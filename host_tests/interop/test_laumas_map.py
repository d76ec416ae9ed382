"""Walks the whole map with pymodbus. The lists are from the manual's list of registers."""

import socket
from contextlib import closing

import pytest

from host_tests.interop.clients import Pymodbus
from host_tests.interop.test_sat2weight_map import code, walk
from host_tests.support.laumas import frame, request
from host_tests.support.simulator import Sim, eventually

FIRST = 40001
LAST = 40074
# Register, lowest, highest. The manual gives no limits for weights: these are what six digits hold.
DOUBLES = [
    *[(register, 0, 999999) for register in (*range(40019, 40029, 2), *range(40039, 40049, 2))],
    *[(register, -999999, 999999) for register in (40065, 40067, 40069)],
    (40073, 0, 999999),
]
SINGLES = [(40038, 1, 12), *[(register, 0, 65535) for register in range(40051, 40061)]]
COMMAND = 40006
OUTPUTS = 40018
BATCHING = [*range(201, 210), 250, 1114, 2000, 2001, 2002, 2003, 2020, 2021, 2022, 2030, 2100]


@pytest.mark.parametrize(("runtime", "framing"), [("cpython", "rtu"), ("micropython", "tcp")])
def test_the_whole_map(runtime, framing):
    sim = Sim("--profile=laumas", runtime=runtime)
    with sim, closing(Pymodbus(sim.ports, framing)) as master:
        for first in range(LAST - FIRST + 1):
            count = min(32, LAST - FIRST + 1 - first)
            assert len(master.words(first, count)) == count
        assert code(master.word, LAST + 1 - FIRST) == 2
        assert code(master.words, 0, 33) == 3
        assert master.client.write_registers(18, [0] * 33).exception_code == 3
        assert master.client.read_input_registers(0).exception_code == 1
        assert master.client.read_coils(0).exception_code == 1

        for register, low, high in DOUBLES:
            longs = range(-(2**31), 2**31)
            walk(master.long, master.write_long, register - FIRST, low, high, longs)
        for register, low, high in SINGLES:
            walk(master.word, master.write_word, register - FIRST, low, high, range(65536))
        writable = {row[0] + half for row in DOUBLES for half in (0, 1)}
        writable |= {row[0] for row in SINGLES} | {COMMAND, OUTPUTS}
        for register in range(FIRST, LAST + 2):
            if register not in writable:
                assert code(master.write_word, register - FIRST, 1) == 2, register

        for number in (7, 9, 8, 21, 23, 22, 99, 130, *range(132, 150), 0):
            master.write_word(COMMAND - FIRST, number)
            assert master.word(COMMAND - FIRST) == number
        for number in (1, 131, 150, *BATCHING):
            assert code(master.write_word, COMMAND - FIRST, number) == 3


def test_with_no_further_settings_a_setpoint_switches_and_the_inputs_are_the_makers():
    sim = Sim("--profile=laumas", tcp__protocol="laumas-ascii")
    with (
        sim,
        closing(Pymodbus(sim.ports, "rtu")) as master,
        socket.create_connection(("127.0.0.1", sim.ports["tcp"]), 5) as client,
    ):
        master.write_long(40021 - FIRST, 2000)
        assert master.word(OUTPUTS - FIRST) == 0
        sim.say("load 2.5")
        eventually(lambda: master.word(OUTPUTS - FIRST), 2)
        client.sendall(request("b") + request("NET"))
        expected = frame("01002000b") + frame("01!", "&&")
        assert client.makefile("rb").read(len(expected)) == expected
        assert master.word(40007 - FIRST) & 1 << 10
        sim.say("load 0.1")
        eventually(lambda: master.word(OUTPUTS - FIRST), 0)
        master.write_word(COMMAND - FIRST, 9)
        eventually(lambda: master.word(40007 - FIRST) & 1 << 11, 1 << 11)
        sim.say("input 1 on")
        eventually(lambda: master.long(40008 - FIRST), 0)
