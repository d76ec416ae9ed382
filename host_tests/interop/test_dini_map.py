"""Walks the whole map with pymodbus. The lists are from the manual, with its register numbers."""

from contextlib import closing

import pytest

from host_tests.interop.clients import Pymodbus
from host_tests.interop.walking import code, walk
from host_tests.support.simulator import Sim, eventually

INPUTS = (range(30001, 30008), range(30101, 30147))
HOLDING = (
    range(40001, 40008),
    range(40101, 40153),
    range(40231, 40239),
    range(40251, 40259),
    range(40901, 41026),
    range(41101, 41128),
    range(41601, 41633),
    range(41647, 41805),
    range(43001, 45049),
)
READ_ONLY = (*range(40101, 40109), 40231, *range(40251, 40259), *range(41101, 41106))

# Register, lowest, highest. Where the manual gives no limits, they are those of the profile's page.
OUTPUT = ((0, 30), (0, 1), (0, 1), (0, 1), (0, 1), (0, 500), (0, 2500))
SINGLES = [
    (40901, 1, 3),
    (40951, 0, 3),
    (40952, 1, 500),
    (40953, 0, 500),
    (40954, 0, 3),
    (40959, 0, 9),
    *[(register, 0, 65535) for register in (40960, 40961, 40962, 40963, 40984)],
    (40964, 0, 1),
    (40965, 0, 99),
    (40966, 1, 99),
    (40967, 0, 99),
    (40968, 0, 99),
    (40969, 0, 20000),
    (40970, 0, 20000),
    (40974, 100, 5000),
    (40975, 10, 10000),
    (40976, 0, 2000),
    (40981, 0, 2),
    (40982, 0, 98),
    (40985, 0, 1),
    (40986, 0, 1),
    (40987, 0, 4),
    (40988, 0, 1),
    (40989, 1, 500),
    *[(41001 + 2 * n + at, 0, most) for n in range(3) for at, most in enumerate((5, 5000))],
    *[(41021 + at, 0, most) for at, most in enumerate((65535, 6000, 65535, 65535, 1000))],
    *[(first + n, 0, 65535) for first in (41106, 41112, 41118, 41124) for n in range(4)],
    (41601, 0, 7),
    (41602, 0, 7),
    *[(41605 + 7 * n + at, *limits) for n in range(4) for at, limits in enumerate(OUTPUT)],
    (41647, 0, 2),
    *[(register, 0, 65535) for register in (41652, 41655, 41658)],
    *[(register, 0, 240) for register in (41693, 41696, 41699, 41702, 41703)],
    *[(register, 0, 240) for register in (41737, 41740, 41743, 41746, 41747)],
]
DOUBLES = [
    *[(first + 2 * n, 0, 999999) for first in (40109, 40121, 40133, 40145) for n in range(4)],
    *[(register, 0, 999999) for register in (40902, 40904, 40906, 40955, 40957)],
    *[(register, -(2**23), 2**23 - 1) for register in (40908, 40910, 40912, 40914)],
    (40990, 1, 999_999_999),
    *[(first + 3 * n, -999999, 999999) for first in (41650, 41694, 41738) for n in range(3)],
]
COMMANDS = (1, 2, 3, 10, 11, 12, 13, 25, 28, 30, 31, 34, 35, 36, 37, 38, 39, 40, 55, 60, 65, 66)


@pytest.fixture
def master():
    with (
        Sim("--profile=dini", lock__remote_calibration="true") as sim,
        closing(Pymodbus(sim.ports, "tcp")) as client,
    ):
        eventually(lambda: client.word(4), 0x84)
        yield client


def test_every_area_reads_and_the_register_after_it_does_not(master):
    client = master.client
    for read, areas in (
        (client.read_input_registers, INPUTS),
        (client.read_holding_registers, HOLDING),
    ):
        for area in areas:
            for first in area[::125]:
                count = min(125, area.stop - first)
                assert len(read(first % 10000 - 1, count=count).registers) == count
            assert read(area.stop % 10000 - 1).exception_code == 2
    assert not client.read_coils(0, count=6).isError()
    assert client.read_coils(6).exception_code == 2


def test_registers_take_their_limits_but_not_beyond(master):
    for register, low, high in SINGLES:
        walk(master.word, master.write_word, register - 40001, low, high, range(65536))
    for register, low, high in DOUBLES:
        walk(master.long, master.write_long, register - 40001, low, high, range(-(2**31), 2**31))
    for register, value in ((41801, 10), (41802, 63300), (41803, 20), (41804, 58200)):
        master.write_word(register - 40001, value)
        assert master.word(register - 40001) == value
    for register in READ_ONLY:
        assert code(master.write_word, register - 40001, 1) == 2, register


def test_the_listed_commands_exist_and_no_others(master):
    for command in range(1, 256):
        master.write_word(0, command)
        status = master.word(5)
        assert (status >> 8, status & 15) == (command, command % 16)
        assert (status >> 4 & 15 != 4) == (command in COMMANDS), command
