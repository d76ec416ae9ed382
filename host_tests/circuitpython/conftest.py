import gc
import os
import runpy
import sys
import time

import pytest
from click.testing import CliRunner

import steelyard_firmware
from host_tests.circuitpython import fakes
from host_tests.firmware.fakes import World
from steelyard_tools.deploy.command import command
from steelyard_tools.deploy.sources import BOARDS
from steelyard_tools.deploy.wiring import read
from steelyard_tools.emulator.image import CIRCUITPYTHON_IMAGE, ImageError

BOOT_OUT = {
    "pico": "Raspberry Pi Pico with rp2040\r\nBoard ID:raspberry_pi_pico",
    "pico_2": "Raspberry Pi Pico 2 with rp2350a\r\nBoard ID:raspberry_pi_pico2",
    "esp32_s3": "ESP32-S3-DevKitC-1-N8R2 with ESP32S3\r\nBoard ID:espressif_esp32s3_devkitc_1_n8r2",
}


class Board:
    """A folder as its drive. It runs the entry points that `deploy` has put there."""

    def __init__(self, name, drive, monkeypatch):
        self.drive = drive
        drive.mkdir()
        banner = f"Adafruit CircuitPython 10.2.1 on 2026-05-13; {BOOT_OUT[name]}\r\n"
        (drive / "boot_out.txt").write_text(banner)
        self._espressif = name == "esp32_s3"
        self._patch = monkeypatch
        self.world = World()
        self.radio = fakes.Radio(self.world)

    def deploy(self, *arguments):
        return CliRunner().invoke(command, ["--drive", str(self.drive), *arguments])

    def own_wiring(self, changes):
        """The option that names a copy of the Pico's wiring with these lines added."""
        path = self.drive.with_name("mine.py")
        path.write_text((BOARDS / "pico_circuitpython" / "wiring.py").read_text() + changes)
        return f"--wiring={path}"

    def install(self, *arguments, **settings):
        sets = [f"--set={key.replace('__', '.')}={text}" for key, text in settings.items()]
        result = self.deploy(*arguments, *sets)
        assert result.exit_code == 0, result.output
        self.wiring = read(self.drive / "steelyard_wiring.py")

    def power_on(self):
        before = getattr(self, "runtime", None)
        self.runtime = fakes.Runtime(self.world, self._espressif)
        if before:
            self.runtime.nvm[:] = before.nvm
        self.pool, network = fakes.network_modules(self.radio)
        modules = self.runtime.modules | (network if self._espressif else {})
        patch = self._patch
        forget_firmware()
        for name, module in modules.items():
            patch.setitem(sys.modules, name, module)
        wiring = fakes.Module(**runpy.run_path(self.drive / "steelyard_wiring.py"))
        patch.setitem(sys.modules, "steelyard_wiring", wiring)
        patch.setitem(sys.modules, "machine", None)
        patch.setattr(steelyard_firmware, "DATA_DIRECTORY", str(self.drive / "data"))
        patch.setattr(time, "monotonic_ns", lambda: int(self.world.now_ns) // 30518 * 30518)
        patch.setattr(time, "sleep", self._sleep)
        if self._espressif:
            patch.setattr(sys, "platform", "Espressif")
        patch.setattr(gc, "mem_free", lambda: 123456, raising=False)

    def run(self, script, boot=True):
        """`script` is a generator, resumed after every turn of the loop. Ctrl-C follows it."""
        self.power_on()
        if boot:
            with self._patch.context() as patch:
                patch.setattr(sys, "platform", "Espressif" if self._espressif else "RP2040")
                self.execute("boot.py")
            self.runtime.end_boot()
        failures = []

        def turn():
            try:
                next(script)
            except Exception as error:
                failures.append(error)
                raise KeyboardInterrupt from None

        self.runtime.watchdog.on_feed = turn
        self.execute("code.py")
        if not isinstance(failures[0], StopIteration):
            raise failures[0]
        assert "Traceback" not in self.console

    def execute(self, name):
        runpy.run_path(self.drive / name)

    def wait(self, seconds, turn_ms=2):
        end_ns = self.world.now_ns + seconds * 1e9
        while self.world.now_ns < end_ns:
            self.world.wait(turn_ms * 1000)
            yield

    @property
    def console(self):
        return self.runtime.console.sent.decode()

    def _sleep(self, seconds):
        if seconds > 2:  # it is waiting for a person
            raise KeyboardInterrupt
        self.world.wait(seconds * 1e6)


def forget_firmware():
    """Those modules that hold on to a fake."""
    package = sys.modules["steelyard_firmware.circuitpython"]
    for name in list(sys.modules):
        parent, _, last = name.rpartition(".")
        if parent == "adafruit_hx711":
            del sys.modules[name]
        elif parent == package.__name__ and last not in ("store", "pending"):
            del sys.modules[name]
            vars(package).pop(last, None)


@pytest.fixture
def new_board(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sync", lambda: None, raising=False)
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    yield lambda name="pico": Board(name, tmp_path / "CIRCUITPY", monkeypatch)
    forget_firmware()


@pytest.fixture
def image():
    try:
        return CIRCUITPYTHON_IMAGE.cached()
    except ImageError as error:
        pytest.skip(str(error))
