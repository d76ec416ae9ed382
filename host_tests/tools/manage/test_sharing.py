"""Several commands at one console, as real processes."""

import os
import pty
import select
import subprocess

from host_tests.support.simulator import STEELYARD, Sim, eventually


def test_a_tare_and_a_change_of_settings_get_through_while_monitor_logs():
    with Sim(motion__range_d=0) as sim:
        port = ["--port", sim.ports["console"]]
        logging = [STEELYARD, "monitor", "--csv", "--interval", "0", *port]
        with subprocess.Popen(logging, stdout=subprocess.PIPE, text=True) as monitor:
            try:
                next(line for line in monitor.stdout if line.endswith(",valid\n"))
                sim.say("load 2")
                next(line for line in monitor.stdout if ",2.000," in line)
                for command in (["tare"], ["config", "set", "filter.level=5"]):
                    subprocess.run([STEELYARD, *command, *port], check=True, timeout=30)
                assert any(line.endswith(",1,valid\n") for line in monitor.stdout)
            finally:
                monitor.kill()


def test_keys_in_monitor_give_commands_and_show_refusals():
    terminal, inner = pty.openpty()
    screen = bytearray()

    def shows(text):
        while select.select([terminal], [], [], 0)[0]:
            screen.extend(os.read(terminal, 65536))
        return text in screen

    with Sim(motion__range_d=0) as sim:
        sim.say("load 2")
        command = [STEELYARD, "monitor", "--port", sim.ports["console"]]
        monitor = subprocess.Popen(command, stdin=inner, stdout=inner, stderr=inner)
        try:
            for key, text in ((b"", b"2.000 kg"), (b"T", b"Tared."), (b"p", b"Refused: ")):
                os.write(terminal, key)
                eventually(lambda text=text: shows(text), True)
        finally:
            monitor.kill()
            monitor.wait()
            os.close(terminal)
            os.close(inner)
