"""Starts soaks on MicroPython.

python -m host_tests.abuse.soaking REQUESTS [SETUP]... prints a line of JSON for each.
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

from host_tests.abuse.fuzz_management import HASH
from host_tests.support import micropython
from steelyard_tools.sim.factory import SETTINGS

_PROGRAM = """
import json, soak
with open("arguments") as file:
    print(json.dumps(soak.soak(*json.load(file))))
"""
_STREAMS = {"com2.protocol": "toledo", "udp.protocol": "toledo", "udp.host": "127.0.0.1"}


def _ports(profile, protocol):
    return {"com0.profile": profile, "tcp.profile": profile, "com1.protocol": protocol}


SETUPS = {
    "web and MQTT": {
        **_ports("sat2weight", "laumas-ascii"),
        "web.password_hash": HASH,
        "mqtt.host": "127.0.0.1",
        "mqtt.topic": "s",
    },
    "EtherNet/IP": {
        **_ports("laumas", "modbus-ascii"),
        "enip.enabled": True,
        "fieldbus.image": "laumas",
    },
    "CANopen": {
        **_ports("laumas", "laumas-ascii"),
        "canopen.enabled": True,
        "fieldbus.image": "laumas",
    },
    "Dini": _ports("dini", "mt-sics"),
    "batching": {
        **_ports("laumas", "laumas-ascii"),
        "application.kind": "batching",
        "batch_formula1.steps": "1:1000/700",
    },
    "belt": {
        **_ports("ramsey", "modbus-ascii"),
        "com1.profile": "ramsey",
        "application.kind": "belt",
    },
    "workflows": {**_ports("dingsong", "dingsong"), "application.kind": "workflows"},
}
DRIFT_BYTES = 4096
"""What counts as flat: requests and connections that are under way hold up to this much."""


def _free_ports(*keys):
    probes = [socket.create_server(("127.0.0.1", 0)) for _ in keys]
    ports = {key: probe.getsockname()[1] for key, probe in zip(keys, probes)}
    for probe in probes:
        probe.close()
    return ports


def install(folder):
    here = Path(__file__).parent
    micropython.install(folder, [here / "soak.py"], machine_code=False)
    (folder / "page").write_bytes(b"HTTP/1.1 200 \r\n\r\n" + b"." * 3000 + b"</html>")


def run(folder, setup, requests, rounds, quiet_spells):
    keys = ["tcp.port", "udp.port", "scanner"]
    keys += ["web.port", "mqtt.port"] * ("mqtt.host" in SETUPS[setup])
    keys += ["enip.port", "enip.io_port"] * ("enip.enabled" in SETUPS[setup])
    values = {**SETTINGS, **_STREAMS, **SETUPS[setup], **_free_ports(*keys)}
    scanner_port = values.pop("scanner")
    arguments = [requests, rounds, quiet_spells, values, scanner_port]
    (folder / "arguments").write_text(json.dumps(arguments))
    result = subprocess.run(
        [*micropython.command(), "-X", f"heapsize={micropython.PICO_HEAP}", "-c", _PROGRAM],
        cwd=folder,
        env={**os.environ, "MICROPYPATH": str(folder)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    tally = json.loads(result.stdout)
    quarter = rounds // 4  # the first two are for the parts that are built when first asked for
    tally["early"] = max(tally["free"][2 * quarter : 3 * quarter])
    tally["late"] = max(tally["free"][-quarter:])
    tally["flat"] = tally["early"] - tally["late"] < DRIFT_BYTES
    return tally


def main(requests, setups):
    """The first setup gets all the requests, and each other a tenth as many."""
    with tempfile.TemporaryDirectory() as name:
        install(Path(name))
        for setup in setups:
            n = list(SETUPS).index(setup)
            tally = run(Path(name), setup, requests // (10 if n else 1), 20, 1 if n else 3)
            print(json.dumps({"setup": setup, **tally}), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:] or SETUPS)
