import functools
import gc
import sys
import time
import traceback
from types import SimpleNamespace

import pytest

from host_tests.firmware import fakes
from host_tests.firmware.stock import StockBoard


@pytest.fixture
def world(monkeypatch):
    """Firmware modules imported during the test see fake hardware, and are forgotten after it."""
    world = fakes.World()
    monkeypatch.setitem(sys.modules, "machine", fakes.machine_module(world))
    monkeypatch.setitem(sys.modules, "micropython", SimpleNamespace(stack_use=lambda: 1000))
    monkeypatch.setitem(sys.modules, "rp2", fakes.rp2_module(world))
    monkeypatch.setitem(sys.modules, "uctypes", world.uctypes)
    monkeypatch.setattr(time, "ticks_us", world.ticks_us, raising=False)
    monkeypatch.setattr(time, "ticks_ms", world.ticks_ms, raising=False)
    monkeypatch.setattr(time, "ticks_diff", fakes.ticks_diff, raising=False)
    monkeypatch.setattr(sys, "platform", "rp2")
    monkeypatch.setattr(gc, "mem_free", lambda: 123456, raising=False)
    monkeypatch.setattr(sys.implementation, "_machine", "Pico with RP2040", raising=False)
    before = set(sys.modules)
    yield world
    for name in sorted(set(sys.modules) - before, reverse=True):  # a module before its package
        if name.startswith("steelyard_firmware."):
            del sys.modules[name]
            package, _, last = name.rpartition(".")
            vars(sys.modules[package]).pop(last, None)


@pytest.fixture
def usb(world, monkeypatch):
    from steelyard_firmware.micropython import console

    port = fakes.UsbPort()
    system = SimpleNamespace(
        stdin=port,
        stdout=port,
        print_exception=lambda error, file: traceback.print_exception(error, file=file),
    )
    monkeypatch.setattr(console, "sys", system)
    monkeypatch.setattr(
        console, "select", SimpleNamespace(poll=lambda: fakes.Poll(port), POLLIN=1, POLLOUT=4)
    )
    return port


@pytest.fixture
def stock(world, usb, monkeypatch, tmp_path):
    return functools.partial(StockBoard, world, usb, monkeypatch, tmp_path)
