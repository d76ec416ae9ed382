"""Runs main.py as one of the stock boards would, on fake hardware and real loopback sockets."""

import dataclasses
import runpy
import socket
import sys
import time
from types import ModuleType, SimpleNamespace

import pytest

import steelyard_firmware
from host_tests.firmware.fake_network import network_module
from host_tests.firmware.fake_usb import usb_modules
from steelyard.settings.files import FileStore
from steelyard.settings.settings import Settings
from steelyard.transmitter import Transmitter
from steelyard_tools.deploy.sources import MAIN
from steelyard_tools.deploy.wiring import of_board

CHIPS = {
    "pico": "RP2040",
    "pico_w": "RP2040",
    "pico2": "RP2350",
    "pico2_w": "RP2350",
    "esp32": "ESP32",
    "esp32_s3": "ESP32S3",
}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class StockBoard:
    def __init__(self, world, console, monkeypatch, folder, name, **changes):
        self.world = world
        self.wiring = dataclasses.replace(of_board(name), pio=False, **changes)
        self.tcp_port = free_port()
        self.web_port = free_port()
        self._monkeypatch = monkeypatch
        self._folder = str(folder)
        world.chip = CHIPS[name]
        wiring = ModuleType("steelyard_wiring")
        exec(self.wiring.source(), vars(wiring))
        modules = {"steelyard_wiring": wiring, "network": network_module(world)}
        # As with PSRAM. The emulated ESP32 has the tests of a heap that must be divided.
        modules["esp32"] = SimpleNamespace(HEAP_DATA=4, idf_heap_info=lambda _: [(4 << 20,) * 4])
        for module, fake in (modules | usb_modules(world)).items():
            monkeypatch.setitem(sys.modules, module, fake)
        sys.modules["machine"].SPI = lambda bus, baudrate, *, sck, mosi, miso: bus
        monkeypatch.setattr(sys, "platform", self.wiring.platform)
        monkeypatch.setattr(sys.implementation, "_machine", f"A board with {world.chip}")
        monkeypatch.setattr(steelyard_firmware, "DATA_DIRECTORY", self._folder)
        monkeypatch.setattr(time, "sleep", lambda seconds: pytest.fail(console.text))
        # Whatever address the firmware asks for, it gets loopback.
        monkeypatch.setattr(
            "steelyard_firmware.micropython.net.sockets._address", lambda _, n: ("127.0.0.1", n)
        )

    def run(self, script, settings=None):
        """`script` is a generator, resumed after each turn of the loop. Then comes Ctrl-C."""
        stored = Settings(FileStore(self._folder))
        ports = {"tcp.port": self.tcp_port, "web.port": self.web_port}
        stored.update({**ports, **(settings or {})}, urgent=True)
        step, failures = Transmitter.step, []

        def scripted_step(transmitter):
            step(transmitter)
            self.transmitter = transmitter
            try:
                next(script)
            except StopIteration:
                raise KeyboardInterrupt from None
            except BaseException as failure:  # the loop would log it and go on
                failures.append(failure)
                raise KeyboardInterrupt from None

        self._monkeypatch.setattr(Transmitter, "step", scripted_step)
        try:
            runpy.run_path(str(MAIN))
        finally:
            if failures:
                raise failures[0]
        assert self.transmitter.instrument.errors == 0

    def wait(self, seconds, turn_ms=50):
        for _ in range(round(seconds * 1000 / turn_ms)):
            self.world.wait(turn_ms * 1000)
            yield
