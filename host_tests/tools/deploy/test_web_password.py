import dataclasses
import hashlib
import json
import re

import click
import pytest
from click.testing import CliRunner

from host_tests.tools.deploy.test_install import WIRING, board  # noqa: F401
from steelyard_firmware import WEB_PAGE
from steelyard_tools.deploy import files, networks
from steelyard_tools.deploy.command import deploy
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.web import build, deploying


def accepts(board, password):  # noqa: F811
    stored = board.read("/data/settings")
    assert password.encode() not in stored
    kept = bytes.fromhex(json.loads(stored.splitlines()[1])["values"]["web.password_hash"])
    return hashlib.pbkdf2_hmac("sha256", password.encode(), kept[:16], 1000) == kept[16:]


def test_only_a_board_with_a_network_gets_the_page():
    assert WEB_PAGE not in files.build(of_board("pico"), None)
    assert files.build(of_board("pico_w"), None)[WEB_PAGE] == build.reply()


def test_a_password_is_shown_once_and_kept_until_another_is_asked_for(board, capsys, monkeypatch):  # noqa: F811
    monkeypatch.setattr(networks, "check", lambda network, platform: None)  # Unix has no Wi-Fi
    wiring = dataclasses.replace(WIRING, network={"chip": "wifi"})

    def shown(wanted=None):
        deploy(board, wiring, None, (), web_password=wanted)
        return re.findall(r"Web password: (\S+)", capsys.readouterr().out)

    (first,) = shown()
    assert not shown()
    assert accepts(board, first)
    (second,) = shown("new")
    assert accepts(board, second)
    assert not accepts(board, first)
    assert not shown("my own words")
    assert accepts(board, "my own words")


@pytest.mark.parametrize("unfit", ["short", "x" * 65])
def test_an_unfit_password_is_asked_for_again(unfit):
    command = click.command()(deploying.option(lambda web_password: click.echo(web_password)))
    typed = f"{unfit}\nlong enough\nlong enough\n"
    result = CliRunner().invoke(command, ["--web-password", "ask"], input=typed)
    assert "needs 8 printable characters" in result.output
    assert result.output.endswith("\nlong enough\n")
