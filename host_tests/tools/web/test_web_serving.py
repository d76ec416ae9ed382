"""The built page, and the simulator's server against Python's own HTTP client."""

import contextlib
import gzip
import http.client
import json
import re
import socket
import subprocess

import pytest

from host_tests.support.simulator import STEELYARD, Sim, eventually
from steelyard.settings import schema
from steelyard_tools.web import build


def test_the_page_is_under_40_kb_and_names_no_other_host():
    for simulated in (False, True):
        reply = build.reply(simulated)
        assert len(reply) <= 40_000
        html = gzip.decompress(reply.split(b"\r\n\r\n", 1)[1]).decode()
        assert set(re.findall(r"\w+://[\w./]+", html)) == {"http://www.w3.org/2000/svg"}
        assert ("Simulated load" in html) == simulated


def test_the_page_has_every_setting_with_its_help():
    rows = {row["key"]: row["help"] for row in build.settings()["rows"]}
    for key in schema.keys():  # noqa: SIM118
        if schema.find(key).group != schema.STATE:
            assert rows.get(key) or rows[re.sub(r"\d+\.", "#.", key, count=1)]


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_a_client_gets_the_page_logs_in_and_tares(runtime):
    with Sim(runtime=runtime) as sim:
        client = http.client.HTTPConnection("127.0.0.1", sim.ports["http"], timeout=20)
        headers = {"Content-Type": "application/json"}

        def ask(op, **arguments):
            client.request("POST", "/api", json.dumps({"op": op, **arguments}), headers)
            return json.load(client.getresponse())

        client.request("GET", "/")
        assert client.getresponse().read() == build.reply(True).split(b"\r\n\r\n", 1)[1]
        assert ask("command", name="tare") == {"error": "log in first"}
        token = ask("login", password=sim.ports["password"])["result"]["token"]
        headers["Authorization"] = "Bearer " + token
        assert "is not a number" in ask("world", line="load x")["error"]
        ask("world", line="noise 0")
        ask("world", line="load 2")
        eventually(lambda: ask("status")["result"]["weight"], 2000)
        eventually(lambda: ask("command", name="tare"), {"result": {"waiting": False}})
        assert ask("status")["result"]["tare"] == 2000
        assert "1024 bytes" in ask("status", padding="x" * 20000)["error"]
        assert ask("info")["result"]["errors"] == 0
        client.close()


def test_the_simulator_starts_when_its_default_port_is_taken_but_not_when_a_chosen_one_is():
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # then it is taken already
            stack.enter_context(socket.create_server(("127.0.0.1", 8080)))
        command = [STEELYARD, "sim", "--json", "--tcp=0"]
        first = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        stack.callback(first.terminate)
        port = json.loads(first.stdout.readline())["http"]
        assert port != 8080
        second = subprocess.run([*command, f"--http={port}"], capture_output=True, timeout=30)
        assert f"cannot listen on 127.0.0.1:{port}" in second.stderr.decode()
