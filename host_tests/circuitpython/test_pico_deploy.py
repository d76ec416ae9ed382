"""The real `steelyard deploy --drive` and `calibrate`, on the official image."""

import shutil
import subprocess
import time

import pytest

from host_tests.circuitpython.on_pico import weighing, wiring
from host_tests.emulator import master as m
from host_tests.support.simulator import STEELYARD
from steelyard_tools.deploy.circuitpython import bytecode
from steelyard_tools.emulator.circuitpython.rig import CircuitPythonRig
from steelyard_tools.emulator.terminal import Terminal

pytestmark = pytest.mark.usefixtures("image")


class Command:
    """A `steelyard` command on the board's console, which runs while the board is served."""

    def __init__(self, terminal, log, *arguments):
        self._terminal, self._log = terminal, log
        with log.open("w") as output:
            self.process = subprocess.Popen(
                [STEELYARD, *arguments, "--port", terminal.path, "--timeout", "300"],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                bufsize=0,
            )

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.process.kill()
        self.process.wait()

    @property
    def output(self):
        return self._log.read_text()

    def serve_until(self, condition):
        deadline = time.monotonic() + 600
        while self.process.poll() is None and not condition():
            assert time.monotonic() < deadline, self.output
            self._terminal.serve()
        assert condition(), self.output

    def finish(self):
        self.serve_until(lambda: self.process.poll() is not None)
        return self.process.returncode


def test_it_starts_from_bytecode_within_3_s_and_weighs():
    rig, master = weighing()
    assert master.read_long(m.WEIGHT) == 4000
    assert not [path for path in rig.files() if path.startswith("lib/st") and path.endswith(".py")]
    rig.pico.reset()
    reset_ms = rig.pico.now_ms
    rig.start()
    assert rig.pico.now_ms - reset_ms < 3000


@pytest.mark.board
def test_the_source_that_an_unknown_release_gets_weighs_too(monkeypatch):
    monkeypatch.setattr(bytecode, "suits", lambda release: False)
    rig, master = weighing()
    assert master.read_long(m.WEIGHT) == 4000
    assert not [path for path in rig.files() if path.endswith(".mpy")]


@pytest.mark.board
def test_from_an_empty_flash_through_deploy_and_calibrate_to_a_master(tmp_path):
    rig = CircuitPythonRig(installed=False)
    rig.chip.noise = 20
    with rig.drive() as folder:
        subprocess.run([STEELYARD, "deploy", "--drive", folder], check=True)
    rig.start()
    answers = ("--capacity=10kg", "--division=1g", "--weight=5kg")
    with (
        Terminal(rig.pico) as terminal,
        Command(terminal, tmp_path / "log", "calibrate", *answers) as calibrate,
    ):
        for instruction, counts in (("Empty", 0), ("Put 5kg", 2_000_000), ("To check", 1_600_000)):
            calibrate.serve_until(lambda: instruction in calibrate.output)  # noqa: B023
            rig.chip.counts = counts
            rig.pico.run_for(50)
            calibrate.process.stdin.write(b"\n")
        assert calibrate.finish() == 0
        assert "the scale reads 5.000 kg" in calibrate.output
    rig.pico.reset()
    rig.start()
    for port in rig.buses:
        master = m.Master(rig, port)
        master.wait_for_status(m.STABLE)
        assert master.read_long(m.WEIGHT) == 4000


def update(rig, tmp_path, *options, spoil=lambda folder: None):
    """The drive is mounted only while the board is in safe mode. Returns the status and output."""
    mount = tmp_path / "CIRCUITPY"
    with (
        Terminal(rig.pico) as terminal,
        Command(terminal, tmp_path / "log", "deploy", "--drive", mount, *options) as deploy,
    ):
        deploy.serve_until(lambda: rig.pico.resets)
        rig.pico.run_until(lambda: "safe mode" in rig.pico.usb.text.lower())
        with rig.drive() as folder:
            shutil.copytree(folder, tmp_path / "mounting").rename(mount)
        deploy.serve_until(lambda: len(rig.pico.resets) == 2)
        spoil(mount)
        rig.store(mount)
        return deploy.finish(), deploy.output


@pytest.mark.board
def test_a_running_board_is_updated_by_way_of_safe_mode_and_said_to_be_running(tmp_path):
    rig, master = weighing()
    status, output = update(rig, tmp_path, "--set=scale.division=5")
    assert status == 0, output
    assert output.splitlines()[-1].startswith("Steelyard is running")
    rig.chip.counts += 1300  # three more grams
    rig.pico.run_for(200)
    master.wait_for_status(m.STABLE)
    assert master.read_long(m.WEIGHT) == 4005


@pytest.mark.board
def test_a_board_whose_port_does_not_open_is_not_said_to_be_running(tmp_path):
    def spoil(folder):
        lines = wiring().lines | {"com1": {"uart": 1, "tx": 4, "rx": 29}}  # a pin of UART 0
        (folder / "steelyard_wiring.py").write_text(wiring(lines=lines).source())

    status, output = update(weighing()[0], tmp_path, spoil=spoil)
    assert status == 1
    assert "Steelyard is running" not in output
    assert "started with faults" in output
    assert "com1" in output
