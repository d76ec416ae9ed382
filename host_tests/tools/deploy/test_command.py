import os
import subprocess
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from serial.tools.list_ports_common import ListPortInfo

from steelyard_tools.deploy import DeployError, command, link
from steelyard_tools.deploy.ports import find_board


def usb_port(device, vid=0x2E8A, pid=0x0005, number=None, location=None):
    port = ListPortInfo(device, skip_link_detection=True)
    port.vid, port.pid, port.serial_number, port.location = vid, pid, number, location
    return port


def test_one_pico_is_found_among_other_ports():
    assert find_board([usb_port("adapter", 0x0403, 0x6001), usb_port("pico")]) == "pico"


def test_of_one_pico_s_two_ports_the_console_is_chosen():
    data = usb_port("COM3", number="e661", location="1-2:x.2")
    assert find_board([data, usb_port("COM4", number="e661", location="1-2:x.0")]) == "COM4"


def test_between_two_picos_the_user_chooses():
    with pytest.raises(DeployError, match=r"a, b\. Choose with --port"):
        find_board([usb_port("b"), usb_port("a")])


def test_another_usb_port_is_listed_and_never_tried():
    with pytest.raises(DeployError, match=r"(?s)No Pico.*adapter"):
        find_board([usb_port("adapter", 0x0403, 0x6001)])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "No Pico with MicroPython is plugged in"),
        (["--port", "missing"], "Cannot open missing"),
        (["--wiring", "missing.py"], "Cannot read missing.py"),
        (["--wiring", "mine.py", "--board", "pico"], "not both"),
        (["--set", "filter.level"], "is not of the form KEY=VALUE"),
        (["--set", "filter.levle=3"], "filter.levle"),
    ],
)
def test_a_mistake_gets_a_message_and_no_traceback(arguments, message, monkeypatch, tmp_path):
    monkeypatch.setattr(command, "comports", list)
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(command.command, arguments, catch_exceptions=False)
    assert result.exit_code != 0
    assert message in result.output


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_port_that_never_answers_is_given_up():
    near, far = os.openpty()
    arguments = ["--port", os.ttyname(far), "--timeout", "0.1"]
    result = CliRunner().invoke(command.command, arguments, catch_exceptions=False)
    os.close(near)
    os.close(far)
    assert result.exit_code == 1
    assert "does not answer as MicroPython does" in result.output


@pytest.fixture
def opened(monkeypatch):
    """The ports opened on a Pico that comes back as `after` when its second USB port goes."""
    opened, present = [], ["before"]

    class Transport:
        def __init__(self, port, timeout):
            assert port in present
            opened.append(port)
            self.serial = SimpleNamespace(close=lambda: None)

        def enter_raw_repl(self, soft_reset, timeout_overall):
            if present == ["before"]:
                present[0] = "after"
                raise OSError(5, "Input/output error")

        def close(self):
            opened.append("closed")

    monkeypatch.setattr(link, "SerialTransport", Transport)
    monkeypatch.setattr(link, "comports", lambda: [usb_port(present[0], number="e661")])
    return opened


def test_a_board_that_drops_off_usb_at_a_soft_reset_is_found_again(opened):
    link.SerialLink("before", 5)
    assert opened == ["before", "closed", "after"]


def test_a_failed_download_names_its_cause_and_takes_the_port_back(opened, monkeypatch):
    def mpremote(arguments, **options):
        assert arguments[2:] == ["mpremote", "connect", "after", "mip", "install", "a-package"]
        assert opened[-1] == "closed"
        raise subprocess.CalledProcessError(1, arguments, "Install a-package\nmpremote: no route\n")

    monkeypatch.setattr(subprocess, "run", mpremote)
    with pytest.raises(DeployError, match="a-package to the board: mpremote: no route"):
        link.SerialLink("before", 5).install_package("a-package")
    assert opened[-1] == "after"


class ScriptedPort:
    """Each read gives the next piece; an empty one is a time-out, and an error is raised."""

    def __init__(self, clock, *pieces):
        self.clock, self.pieces, self.written = clock, list(pieces), []

    def write(self, data):
        self.written.append(data)

    def read_until(self, end, size):
        piece = self.pieces.pop(0) if self.pieces else b""
        if isinstance(piece, OSError):
            raise piece
        self.clock.now += 0 if piece.endswith(end) else 30
        return piece

    def close(self):
        pass


@pytest.fixture
def console(monkeypatch):
    """Makes a link with a time-out of 30 s, on a fake clock, to a port that follows a script."""
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now, sleep=lambda seconds: None)
    monkeypatch.setattr(link, "time", clock)
    monkeypatch.setattr(link, "comports", lambda: [usb_port("pico", number="e661")])

    def make(*pieces):
        port = ScriptedPort(clock, *pieces)
        transport = SimpleNamespace(
            serial=port,
            enter_raw_repl=lambda **options: port.write("raw REPL"),
            close=lambda: None,
        )
        monkeypatch.setattr(link, "SerialTransport", lambda name, timeout: transport)
        return link.SerialLink("pico", 30), port

    return make


def test_a_start_may_take_longer_than_an_answer_and_a_pause_splits_no_line(console):
    board, port = console(b"", b"", b"Steelyard is ru", b"nning: 1\r\n")
    assert list(board.restart()) == ["Steelyard is running: 1"]
    assert port.clock.now == 120


def test_a_question_is_asked_again_when_the_second_usb_port_appears(console):
    board, port = console(OSError(5, "Input/output error"), b"answer\r\n")
    assert next(board.ask("question")) == "answer"
    assert port.written == ["raw REPL", b"\rquestion\r", b"\rquestion\r"]
