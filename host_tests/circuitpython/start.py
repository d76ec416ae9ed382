"""Run by CircuitPython for Unix in a drive's folder: boots, weighs, and prints a Modbus reply."""

import os
import sys

from fakes import Module, Runtime

CLOCK, DATA = 6, 7
COUNTS = 1_717_987
READ_WEIGHT = bytes.fromhex("010300000002c40b")


class World:
    """Pins and a clock, with the barest HX711: the strict models need CPython."""

    def __init__(self):
        self.now_ns = self._converted_ns = 0
        self.outputs, self.duties, self.pulled_up = {}, {}, set()
        self._pulses = 25

    def wait(self, duration_us):
        self.now_ns += int(duration_us * 1000)

    def put(self, pin, level):
        self._pulses += pin == CLOCK and bool(level)
        self.outputs[pin] = bool(level)

    def get(self, pin):
        if pin != DATA:
            return self.outputs.get(pin, True)
        if self._pulses >= 25 and self.now_ns - self._converted_ns > 12_500_000:
            self._pulses, self._converted_ns = 0, self.now_ns
        return self._pulses >= 25 or (self._pulses and COUNTS >> (24 - self._pulses) & 1)


def sleep(seconds):
    if seconds > 2:  # it is waiting for a person
        raise SystemExit(runtime.console.sent.decode())


def turn():
    world.wait(1000)
    uart = runtime.uarts[0]
    if uart.writes:
        print(uart.writes[0].hex())
        raise KeyboardInterrupt
    if world.now_ns > 1_000_000_000 and not asked:
        asked.append(True)
        uart.incoming += READ_WEIGHT


world = World()
runtime = Runtime(world, espressif=False)
runtime.watchdog.on_feed = turn
asked = []
sys.modules.update(runtime.modules)
sys.modules["time"] = Module(monotonic_ns=lambda: world.now_ns, sleep=sleep)
sys.modules["os"] = Module(stat=os.stat, mkdir=os.mkdir, remove=os.remove, sync=lambda: None)
sys.modules["traceback"] = Module(format_exception=lambda error: [repr(error)])
__import__("steelyard_firmware").DATA_DIRECTORY = "data"
__import__("boot")
runtime.end_boot()
__import__("code")
