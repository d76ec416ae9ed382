import csv
import json
import os
import subprocess

import pytest

from host_tests.support.bench import Bench
from host_tests.support.simulator import STEELYARD, Sim, eventually


def test_monitor_logs_csv_and_json_with_no_number_for_an_invalid_weight(connect):
    _, run = connect(Bench(kg=lambda t: 4 if t < 2.2 else 30))
    rows = list(
        csv.DictReader(run("monitor", "--csv", "--count=2", "--interval=1").stdout.splitlines())
    )
    assert [(row["weight"], row["stable"], row["state"]) for row in rows] == [
        ("4.000", "1", "valid"),
        ("", "0", "signal above range"),
    ]
    assert json.loads(run("monitor", "--json", "--count=1").stdout)["weight"] is None
    assert run("monitor", "--count=1").stdout == "signal above range\n"


def test_record_writes_every_sample_and_never_over_a_file(connect, tmp_path):
    bench, run = connect()
    bench.forced = list(range(1000, 2000))
    path = tmp_path / "counts.csv"
    assert run("record", path, "--seconds", 2).stderr == "160 samples, 0 missing\n"
    counts = [int(row["raw"]) for row in csv.DictReader(path.read_text().splitlines())]
    assert counts == list(range(counts[0], counts[0] + 160))
    assert "exists" in run("record", path, "--seconds", 2).stderr
    bench.chip.fault = "unplugged"
    assert "converter absent" in run("record").stderr


def test_records_come_as_csv(connect):
    assert connect()[1]("records", "totals").stdout == "count,weight,unit\n0,0.000,kg\n"


def steelyard(*arguments):
    return subprocess.run([STEELYARD, *arguments], capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_a_running_simulator_is_found_and_its_recording_replays(runtime, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    recording = str(tmp_path / "counts.csv")
    assert steelyard("monitor", "--port=sim").returncode == 3
    with Sim(runtime=runtime) as sim:
        sim.say("load 4")
        eventually(
            lambda: steelyard("monitor", "--port=sim", "--count=1").stdout.split()[0], "4.000"
        )
        assert steelyard("record", recording, "--seconds=1", "--port=sim").returncode == 0
    assert len(steelyard("replay", recording).stdout.splitlines()) > 40


def test_a_port_that_is_missing_or_silent_gives_exit_code_3():
    master, slave = os.openpty()
    for port, words in (("/dev/nothing", "no such port"), (os.ttyname(slave), "does not answer")):
        result = steelyard("config", "list", "--port", port, "--timeout=0.2")
        assert (result.returncode, words in result.stderr) == (3, True)
    os.close(master)
    os.close(slave)
