"""The commands, in this process, against a transmitter on a fake clock."""

import json

import pytest
from click.testing import CliRunner

from host_tests.support.bench import Bench
from host_tests.support.fakes import FakeConnection
from steelyard_tools.cli import main
from steelyard_tools.manage import client


class Cable:
    """Plays pyserial. Time passes on the bench whenever the command waits."""

    in_waiting = 0

    def __init__(self, bench, lock):
        self.fileno = lock.fileno
        self._bench = bench
        self._console = FakeConnection()
        bench.transmitter.serve_console(self._console)

    def write(self, data):
        json.loads(data)
        self._console.incoming += data

    def read(self, count):
        self._bench.run(0.005, 1000)
        data, self._console.sent = self._console.sent, b""
        return data

    def close(self):
        pass


@pytest.fixture
def lock(tmp_path):
    with open(tmp_path / "lock", "w") as file:
        yield file


@pytest.fixture
def connect(monkeypatch, lock):
    def connect(bench=None):
        """Returns the bench, and a function that runs a command. `loads` go on at each Enter."""
        bench = bench or Bench()
        bench.run(1.5)
        cable = Cable(bench, lock)
        monkeypatch.setattr(client.serial, "Serial", lambda *arguments, **options: cable)
        monkeypatch.setattr("time.sleep", lambda seconds: bench.run(seconds))
        monkeypatch.setattr("time.monotonic", lambda: bench.time_us / 1e6)

        def run(*arguments, typed=None, loads=()):
            waiting = list(loads)
            prompt = client.click.prompt

            def put_load_on(text, *rest, **options):
                if "Enter" in text and waiting:
                    bench.kg = waiting.pop(0)
                    bench.run(0.3)
                return prompt(text, *rest, **options)

            with monkeypatch.context() as patch:
                patch.setattr("click.prompt", put_load_on)
                command = [*map(str, arguments), "--port", "cable"]
                return CliRunner().invoke(main, command, typed, catch_exceptions=False)

        return bench, run

    return connect
