import errno
import io
import os
from pathlib import Path

import pytest

from steelyard_tools.deploy import files
from steelyard_tools.deploy.wiring import of_board


def contents(drive):
    return {path: path.read_bytes() for path in drive.rglob("*") if path.is_file()}


def test_each_runtime_gets_its_own_files_only(new_board):
    board = new_board()
    board.install()
    assert not (board.drive / "main.py").exists()
    assert (board.drive / "lib/adafruit_hx711/hx711.py").exists()
    for path, content in contents(board.drive).items():
        assert b"machine import" not in content, path
        assert b"micropython.viper" not in content, path
    on_micropython = files.build(of_board("pico"), None)
    assert [path for path in on_micropython if "circuitpython" in path or "code.py" in path] == []


def test_a_second_deploy_keeps_the_wiring_and_writes_nothing(new_board):
    board = new_board("esp32_s3")
    board.install("--converter=ads1220")
    output = board.deploy().output
    assert "as on the board, with an ADS1220" in output
    assert "Files: up to date" in output


def test_the_owner_s_files_are_kept_and_stale_ones_go(new_board):
    board = new_board()
    (board.drive / "code.py").write_text("print('Hello World!')\n")
    (board.drive / "settings.toml").write_text('MINE = "x"\nCIRCUITPY_PYSTACK_SIZE = 4000\n')
    stale = board.drive / "lib/steelyard/gone/module.py"
    stale.parent.mkdir(parents=True)
    stale.touch()
    board.install()
    assert (board.drive / "code_saved_1.py").read_text() == "print('Hello World!')\n"
    assert (board.drive / "settings.toml").read_text().splitlines() == [
        "CIRCUITPY_PYSTACK_SIZE = 8192",
        "CIRCUITPY_HEAP_START_SIZE = 160000",
        'MINE = "x"',
    ]
    assert not stale.parent.exists()


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("--set=com0.baud=7", "com0.baud cannot be"),
        ("--board=esp32_s3_circuitpython", "The wiring is for esp32"),
        ("--board=pico_w", "NETWORK is None, or Wi-Fi on an ESP32"),
        ("--converter=nau7802", "needs I2C"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(new_board, argument, message):
    board = new_board()
    before = contents(board.drive)
    result = board.deploy(argument)
    assert (result.exit_code, contents(board.drive)) == (1, before)
    assert message in result.output


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Adafruit", "Some", "not a CIRCUITPY drive"),
        ("10.2.1", "9.2.9", "too old"),
        ("ID:raspberry_pi_pico", "ID:another", "no stock wiring"),
    ],
)
def test_a_drive_that_does_not_suit_is_refused(new_board, old, new, message):
    board = new_board()
    banner = board.drive / "boot_out.txt"
    banner.write_text(banner.read_text().replace(old, new))
    assert message in board.deploy().output


def test_a_write_protected_drive_is_known_though_windows_calls_it_writable(new_board, monkeypatch):
    board = new_board()
    stock_open = io.open

    def protected(path, mode="r", *arguments, **options):
        if "w" in mode and str(path).startswith(str(board.drive)):
            raise PermissionError(errno.EACCES, "The media is write protected")
        return stock_open(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", protected)
    assert os.access(board.drive, os.W_OK)
    assert "read-only while Steelyard runs. Add --port" in board.deploy().output


def test_the_companion_files_that_macos_makes_do_not_pile_up(new_board, monkeypatch):
    board = new_board()
    most = 0

    def with_companion(method):
        def make(path, *arguments, **options):
            nonlocal most
            result = method(path, *arguments, **options)
            made = result if isinstance(result, Path) else path
            if board.drive in made.parents:
                made.with_name("._" + made.name).touch()
                most = max(most, len(list(board.drive.rglob("._*"))))
            return result

        return make

    monkeypatch.setattr(Path, "replace", with_companion(Path.replace))
    monkeypatch.setattr(Path, "mkdir", with_companion(Path.mkdir))
    (board.drive / "._mine.txt").touch()
    board.install()
    assert [path.name for path in board.drive.rglob("._*")] == ["._mine.txt"]
    assert 1 < most < 8


def test_a_port_that_is_no_console_is_named(new_board):
    pty = pytest.importorskip("pty")
    board = new_board()
    near, far = pty.openpty()
    (board.drive / "boot_out.txt").unlink()
    output = board.deploy(f"--port={os.ttyname(far)}", "--timeout=0.1").output
    os.close(near)
    os.close(far)
    assert "does not answer as CircuitPython's console does" in output


def test_a_release_whose_bytecode_is_not_known_gets_source(new_board):
    board = new_board()
    board.install()
    assert list(board.drive.glob("lib/steelyard*/**/*.py")) == []
    banner = board.drive / "boot_out.txt"
    banner.write_text(banner.read_text().replace("10.2.1", "11.0.0"))
    assert "It gets source" in board.deploy().output
    assert list(board.drive.rglob("*.mpy")) == []


def test_a_part_that_needs_micropython_is_refused(new_board):
    board = new_board()
    panel, i2c = {"chip": "ssd1306", "height": 64}, {"bus": 0, "sda": 20, "scl": 21}
    result = board.deploy(board.own_wiring(f"INPUTS = []\nI2C = {i2c}\nPANEL = {panel}"))
    assert "The wiring has PANEL, which needs MicroPython" in result.output
