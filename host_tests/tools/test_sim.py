import os
import pty
import select
import signal
import socket
import subprocess
import time
from contextlib import closing

import pytest

from host_tests.interop.clients import Pymodbus
from host_tests.support.simulator import STEELYARD, Sim, eventually


def test_every_line_is_answered_and_the_end_of_input_does_not_stop_it():
    with Sim() as sim, closing(Pymodbus(sim.ports, "tcp")) as master:
        assert set(sim.ports) == {"com0", "com1", "console", "tcp", "http", "password"}
        for line in ("load", "load x", "load nan", "noise -1", "fault fire", "jump 1", "x" * 999):
            assert sim.say(line).startswith("error: "), line
        assert sim.say("load -2.5") == "ok"
        sim.process.stdin.close()
        eventually(lambda: master.long(0), -2500)


def test_faults_come_and_go():
    with Sim() as sim, closing(Pymodbus(sim.ports, "tcp")) as master:
        for fault, state in (("unplugged", 2), ("stuck-low", 3), ("saturated", 5), ("none", 0)):
            assert sim.say(f"fault {fault}") == "ok"
            eventually(lambda: master.word(21300), state)


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_state_is_its_flash(tmp_path, runtime):
    options = ("--state", str(tmp_path / "flash é"))
    sim = Sim(*options, runtime=runtime, lock__remote_calibration=True)
    with sim, closing(Pymodbus(sim.ports, "tcp")) as master:
        master.write_long(206, 5000)
        sim.process.kill()
    with Sim(*options, runtime=runtime) as sim, closing(Pymodbus(sim.ports, "tcp")) as master:
        assert master.long(206) == 5000
        master.write_long(122, 7)
    with Sim(*options, runtime=runtime) as sim, closing(Pymodbus(sim.ports, "tcp")) as master:
        assert master.long(122) == 7


def test_mistakes_are_explained_without_a_traceback():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for options, words in (
            (["--set", "scale.units=g"], "did you mean scale.unit?"),
            (["--set", "scale.unit"], "KEY=VALUE"),
            (["--set", "scale.unit=stone"], "t, kg, g, lb"),
            (["--tcp", str(taken.getsockname()[1])], "Address already in use"),
        ):
            command = [STEELYARD, "sim", "--tcp=0", *options]
            result = subprocess.run(command, capture_output=True, text=True, timeout=30)
            assert result.returncode
            assert words in result.stderr
            assert "Traceback" not in result.stderr


def test_the_live_display_shows_the_weight_and_how_to_connect():
    terminal, inner = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "80", "LINES": "24"}
    process = subprocess.Popen(
        [STEELYARD, "sim", "--tcp=0"], stdin=inner, stdout=inner, env=environment
    )
    screen = bytearray()

    def shows(text):
        while select.select([terminal], [], [], 0)[0]:
            screen.extend(os.read(terminal, 65536))
        return text in screen

    try:
        eventually(lambda: shows(b"127.0.0.1:"), True)
        os.write(terminal, b"load 5\x7f4\n")
        eventually(lambda: shows(b" 4.000 kg"), True)
        os.write(terminal, b"nonsense\nload 3")
        eventually(lambda: shows(b"is not a command") and shows(b"> load 3"), True)
        process.send_signal(signal.SIGINT)
        eventually(lambda: (shows(b""), process.poll())[1], 0)
    finally:
        process.kill()
        os.close(terminal)
        os.close(inner)


def test_the_hopper_goes_with_its_application():
    always_on = {"comparator1__mode": "at-least", "output1__function": "comparator1"}
    with Sim(application__kind="workflows", **always_on) as sim:
        change = [STEELYARD, "config", "set", "application.kind=none", "--port"]
        subprocess.run([*change, sim.ports["console"]], check=True, timeout=30)
        sim.say("load 1")
        with closing(Pymodbus(sim.ports, "tcp")) as master:
            eventually(lambda: master.long(0), 1000)
            time.sleep(0.7)  # a feed would have arrived by now
            assert master.long(0) == 1000


def test_lines_press_the_keys_of_the_front_panel():
    with Sim(motion__range_d=0) as sim, closing(Pymodbus(sim.ports, "tcp")) as master:
        assert sim.say("key zero").startswith("error: 'zero' is not one of up, down")
        sim.say("load 2")
        eventually(lambda: master.long(0) > 1000, True)
        assert sim.say("key down") == "ok"
        eventually(lambda: abs(master.long(0)) < 1000, True)
        assert sim.say("hold down") == "ok"
        eventually(lambda: master.long(0), 2000)
