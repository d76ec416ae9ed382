"""Continuous formats from the simulator, through real pseudo-terminals and sockets."""

import socket

import pytest
import serial

from host_tests.support.simulator import Sim, eventually

FRAME = b"ST,GS,+  4.000kg\r\n"


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_one_format_on_a_serial_port_tcp_and_udp(runtime):
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(5)
        protocols = {f"{port}__protocol": "re-cont" for port in ("com1", "tcp", "udp")}
        sim = Sim(
            runtime=runtime, udp__host="127.0.0.1", udp__port=udp.getsockname()[1], **protocols
        )
        with sim, socket.create_connection(("127.0.0.1", sim.ports["tcp"]), 5) as tcp:
            assert sim.say("load 4") == "ok"
            with tcp.makefile("rb") as stream:
                while (frame := stream.readline()) != FRAME:
                    assert len(frame) == len(FRAME)
            with open(sim.ports["com1"], "rb", 0) as line:
                assert line.read(len(FRAME)) == FRAME  # nothing stale was waiting
            eventually(lambda: udp.recv(100), FRAME)


def test_an_input_prints_a_ticket():
    sim = Sim(com1__protocol="printer", input2__function="print", motion__range_d=0)
    with sim, serial.Serial(sim.ports["com1"], timeout=5) as printer:
        assert sim.say("input 6 on").startswith("error")
        assert sim.say("input 2 on") == "ok"
        assert b"GS 0.000 kg" in printer.read_until(b"\r\n\r\n")
