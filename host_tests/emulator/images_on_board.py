"""Runs on the emulated Pico in place of main.py, and times each image."""

import gc
import time

from steelyard.registers.images import open_image
from steelyard_firmware.micropython.console import Console
from steelyard_firmware.micropython.stack import Stack
from steelyard_firmware.micropython.start import start

# The bytes that enable writing and tare.
TARE = {"sat2weight": {24: 2}, "sat2weight-compact": {0: 2}, "laumas": {0: 255, 1: 255, 2: 7}}


def used():
    gc.collect()
    return gc.mem_alloc()


def timed(action, *arguments):
    began = time.ticks_us()
    action(*arguments)
    return time.ticks_diff(time.ticks_us(), began)


def measure(transmitter, name):
    reading = transmitter.scale.reading
    before = used()
    image = open_image(transmitter.instrument, name)
    print(name, "adds", used() - before)
    while not reading.stable:
        transmitter.step()
    frame = bytearray(image.consumed_size)
    image.consume(frame, 0)
    image.refresh()
    print("still", timed(image.refresh), "unchanged", timed(image.consume, frame, 0))
    for offset, byte in TARE[name].items():
        frame[offset] = byte
    print("command", timed(image.consume, frame, 0))

    before = used()
    reading.weight = reading.gross = reading.net = reading.flow = -999_999
    reading.signal = -0x7FFFFF0
    began = time.ticks_us()
    image.refresh()
    moving = time.ticks_diff(time.ticks_us(), began)
    image.consume(frame, 0)
    allocated = gc.mem_alloc() - before
    print("moving", moving, "tare", reading.tare, "allocated", allocated)
    while reading.gross != 4000:
        transmitter.step()
    transmitter.scale.clear_tare()


def main():
    _, transmitter = start(Console(), Stack())
    for name in ("sat2weight", "sat2weight-compact", "laumas"):
        measure(transmitter, name)


main()
