"""docs/getting-started.md on an ESP32, with the real commands, and then a Modbus master."""

import subprocess
import time

import minimalmodbus
import pytest

from host_tests.support.simulator import STEELYARD
from steelyard_tools.emulator.esp32.rig import Esp32Rig
from steelyard_tools.emulator.esp32.terminals import Terminals

pytestmark = pytest.mark.board


def wait_for(condition, process, log):
    deadline = time.monotonic() + 900
    while not condition():
        assert process.poll() is None, log.read_text()
        assert time.monotonic() < deadline, log.read_text()
        time.sleep(0.05)


def calibrate(rig, slowly, log):
    with log.open("w") as output:
        process = subprocess.Popen(
            [STEELYARD, "calibrate", *slowly],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            bufsize=0,
        )
    try:
        process.stdin.write(b"10kg\n1g\n5kg\n")
        for instruction, counts in (("Empty", 0), ("Put 5kg", 2_000_000)):
            wait_for(lambda text=instruction: text in log.read_text(), process, log)
            rig.set_counts(counts)
            settled_ms = rig.now_ms + 100
            wait_for(lambda until=settled_ms: rig.now_ms > until, process, log)
            process.stdin.write(b"\n")
        wait_for(lambda: "To check" in log.read_text(), process, log)
        process.stdin.close()
        assert process.wait(900) == 0, log.read_text()
    finally:
        process.kill()
    assert "the scale reads 5.000 kg" in log.read_text()


def test_from_an_empty_filesystem_to_a_weight_read_by_a_modbus_master(tmp_path):
    with Esp32Rig(installed=False) as rig:
        rig.run_until(lambda: ">>>" in rig.console.text)
        with Terminals(rig) as terminals:
            slowly = ["--port", terminals.paths["console"], "--timeout", "300"]
            deployed = subprocess.run(
                [STEELYARD, "deploy", *slowly, "--set", "network.wifi_name=works"],
                capture_output=True,
                text=True,
                timeout=1800,
            )
            assert deployed.returncode == 0, deployed.stdout + deployed.stderr
            assert "Wiring: esp32" in deployed.stdout
            calibrate(rig, slowly, tmp_path / "calibrate.txt")

            rig.set_counts(1_600_000)
            settled_ms = rig.now_ms + 3000
            deadline = time.monotonic() + 300
            while rig.now_ms < settled_ms and time.monotonic() < deadline:
                time.sleep(0.05)
            for port in rig.lines:
                master = minimalmodbus.Instrument(terminals.paths[port], 1)
                master.serial.timeout = 60
                assert master.read_long(0, signed=True) == 4000
                master.serial.close()
        assert rig.resets == 0
