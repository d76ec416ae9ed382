import os

import pytest
from click.testing import CliRunner
from serial.tools.list_ports_common import ListPortInfo

from steelyard_tools.deploy import DeployError, command
from steelyard_tools.deploy.ports import find_board


def usb_port(device, vid=0x2E8A, pid=0x0005):
    port = ListPortInfo(device, skip_link_detection=True)
    port.vid, port.pid = vid, pid
    return port


def test_one_pico_is_found_among_other_ports():
    assert find_board([usb_port("adapter", 0x0403, 0x6001), usb_port("pico")]) == "pico"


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
