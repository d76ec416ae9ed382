"""Runs `steelyard sim` as a user's script would."""

import json
import subprocess
import sys
import time
from pathlib import Path

from host_tests.support import micropython

STEELYARD = str(Path(sys.executable).with_name("steelyard"))


class Sim:
    def __init__(self, *arguments, runtime="cpython", **settings):
        """Keyword arguments are settings, with __ for the dot."""
        if runtime == "micropython":
            micropython.command()
        options = [f"--set={key.replace('__', '.')}={value}" for key, value in settings.items()]
        arguments = ("--http=0", *arguments)
        self.process = subprocess.Popen(
            [STEELYARD, "sim", "--json", "--tcp=0", "--runtime", runtime, *arguments, *options],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.ports = json.loads(self.process.stdout.readline())

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.terminate()
        self.process.wait(10)
        self.process.stdin.close()
        self.process.stdout.close()

    def say(self, line):
        print(line, file=self.process.stdin, flush=True)
        return self.process.stdout.readline().strip()


def eventually(read, expected, seconds=15):
    deadline = time.monotonic() + seconds
    while (value := read()) != expected and time.monotonic() < deadline:
        time.sleep(0.03)
    assert value == expected
