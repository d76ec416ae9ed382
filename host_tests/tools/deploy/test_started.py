import json

import pytest

from steelyard_tools.deploy import DeployError
from steelyard_tools.deploy.started import confirm
from steelyard_tools.deploy.wiring import of_board

RUNNING = "Steelyard is running: 0.1.0, 90000 bytes free"
PROMPT = 'Type "help()" for more information.'
PORTS = ["com0", "com1", "tcp", "udp"]


def answering(*before, **changes):
    def ask(line):
        request = json.loads(line)
        assert request["op"] == "info"
        yield from before
        info = {"ports": PORTS, "errors": 0, "problem": "", **changes}
        yield json.dumps({"id": request["id"], "result": info})

    return ask


def start(*lines, ask=None):
    console = iter([PROMPT, ">>>", "MPY: soft reboot", *lines])
    return confirm(console, ask or answering(), of_board("pico_w").ports())


def test_a_sound_start_ends_with_the_line_that_it_is_running():
    stale = json.dumps({"id": -1, "result": {"ports": [], "errors": 9, "problem": ""}})
    assert start(RUNNING, ask=answering(stale, "Network: up")) == ["Network: up", RUNNING]


def test_a_start_with_faults_fails_with_its_causes():
    with pytest.raises(DeployError, match="with faults: com1 did not open\nOSError: 12"):
        start("OSError: 12", "Steelyard has started with faults: com1 did not open")


def test_what_is_left_off_is_shown_and_excuses_only_the_ports_that_it_names():
    lines = ["Left off: MQTT", "Left off: com1 (dini)"]
    without_com1 = answering(ports=["com0", "tcp", "udp"])
    assert start(*lines, RUNNING, ask=without_com1) == [*lines, RUNNING]
    with pytest.raises(DeployError, match="com1 did not open"):
        start(lines[0], RUNNING, ask=without_com1)


def refusing(line):
    yield json.dumps({"id": json.loads(line)["id"], "error": "out of memory", "reason": 1})


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (answering(ports=["com0", "com1"]), "tcp did not open; udp did not open"),
        (answering("MemoryError: 512", errors=3), "counted 3 errors.\nMemoryError: 512"),
        (answering(problem="the settings file is damaged"), "faults: the settings file is damaged"),
        (lambda line: iter(["{half a rep"]), "does not answer on its console.\n{half"),
        (lambda line: iter([line]), "does not answer on its console"),  # the REPL's echo
        (refusing, "cannot report: out of memory"),
        (answering(RUNNING), "restarted by itself"),
    ],
)
def test_the_line_that_it_is_running_is_not_trusted(ask, message):
    with pytest.raises(DeployError, match=message):
        start(RUNNING, ask=ask)


def test_a_start_that_falls_to_the_repl_is_not_waited_for():
    with pytest.raises(DeployError, match=r"has not started\.\nImportError: run"):
        start("ImportError: run", PROMPT, RUNNING)
