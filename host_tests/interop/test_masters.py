"""Independent masters against the simulator, over pseudo-terminals and TCP."""

from contextlib import ExitStack, closing

import pytest

from host_tests.interop.clients import Mbpoll, MinimalModbus, Pymodbus, Refusal, Umodbus
from host_tests.support.simulator import Sim, eventually


@pytest.mark.parametrize(
    ("client", "framing", "runtime"),
    [
        (Pymodbus, "rtu", "cpython"),
        (Pymodbus, "ascii", "cpython"),
        (Pymodbus, "tcp", "cpython"),
        (MinimalModbus, "rtu", "cpython"),
        (MinimalModbus, "ascii", "micropython"),
        (Mbpoll, "rtu", "cpython"),
        (Mbpoll, "tcp", "cpython"),
        (Pymodbus, "rtu", "micropython"),
        (Umodbus, "tcp", "micropython"),
    ],
)
def test_a_master_reads_zeroes_tares_and_calibrates(client, framing, runtime):
    sim = Sim(
        runtime=runtime,
        lock__remote_calibration=True,
        motion__time_ms=300,
        com0__protocol="modbus-ascii" if framing == "ascii" else "modbus-rtu",
    )
    with sim, closing(client(sim.ports, framing)) as master:

        def load(kg, shown):
            assert sim.say(f"load {kg}") == "ok"
            eventually(lambda: (master.long(0), master.word(4) & 1), (shown, 1))

        load(4, 4000)
        with pytest.raises(Refusal, match="7"):
            master.write_word(8600, 1)
        load(1, 1000)
        master.write_word(8600, 1)
        load(3, 2000)
        master.write_coil(1)
        assert (master.long(0), master.long(22)) == (0, 2000)
        master.write_long(210, 1)
        load(8, 5000)
        master.write_long(214, 2500)
        load(1, -1000)


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_eight_tcp_clients_are_served_and_a_ninth_evicts_the_idlest(runtime):
    with Sim(runtime=runtime) as sim, ExitStack() as stack:
        masters = []
        for _ in range(9):
            masters.append(stack.enter_context(closing(Pymodbus(sim.ports, "tcp"))))
            assert masters[-1].long(206) == 10000
        assert [master.long(206) for master in masters[1:]] == [10000] * 8
        masters[0].client.socket.settimeout(5)
        assert masters[0].client.socket.recv(1) == b""


@pytest.mark.parametrize("client", [Pymodbus, MinimalModbus])
def test_the_same_command_many_times_running_is_not_taken_for_an_echo(client):
    with Sim() as sim, closing(client(sim.ports, "rtu")) as master:
        assert not master.word(4) & 512
        for _ in range(15):
            master.write_coil(3)
        assert master.word(4) & 512
