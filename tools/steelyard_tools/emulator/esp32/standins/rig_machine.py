# mypy: ignore-errors
"""MicroPython's `machine`, but for the pins that the wiring gives to contacts and to an HX711."""

from time import ticks_diff, ticks_us

import machine
from micropython import const, stack_use
from tour_link import levels, tell, words

# As in link.py.
_WAKE_US = const(5)
_SAMPLE = const(6)
_PULSES = const(7)
_WOKEN = const(9)
_OUTPUT = const(10)
_POWERED_DOWN = const(11)

_NONE = const(-1)
_POWER_DOWN_US = const(60)
_LONGEST_RUN_MS = const(7)

WIRED = ()
"""The converter's clock and data, the inputs and the outputs."""

_shifting = _left = _rose_us = 0
_high = _masked = False


def __getattr__(name: str) -> object:
    return getattr(machine, name)


def disable_irq() -> int:
    """A callback can run inside a stand-in's pulse, which it cannot inside a real one."""
    global _masked
    _masked = True
    return 0


def enable_irq(state: int) -> None:
    global _masked
    _masked = False


def _clock(level: int) -> None:
    global _shifting, _left, _rose_us, _high
    if level and not _high:
        if _left:
            _left -= 1
        elif words[_SAMPLE] != _NONE:
            _shifting, words[_SAMPLE], _left = words[_SAMPLE], _NONE, 24
        _rose_us = 0 if _masked else ticks_us()
    elif _high and not (level or _masked) and ticks_diff(ticks_us(), _rose_us) > _POWER_DOWN_US:
        _left = 0
        tell(_POWERED_DOWN, 0, 0, b"", 0, 0)
    _high = level


def _data() -> int:
    if _left:
        return _shifting >> _left - 1 & 1
    if ticks_diff(ticks_us(), words[_WAKE_US]) >= 0:
        _wake(None)
    return 1 if words[_SAMPLE] == _NONE else 0


def _output(number: int) -> object:
    def write(level: int) -> None:
        if levels[number] != level:
            tell(_OUTPUT, number, level, b"", 0, 0)

    return write


class Pin:
    IN = machine.Pin.IN
    OUT = machine.Pin.OUT
    PULL_UP = machine.Pin.PULL_UP

    def __new__(cls, number: int, *arguments: int, **named: int) -> object:
        real = machine.Pin(number, *arguments, **named)  # which refuses what the pin cannot do
        clock, data, inputs, outputs = WIRED
        if number in list(outputs):
            pin = _output(number)
            pin(named["value"])
            return pin
        if number in list(inputs):
            return lambda: levels[number]
        return _clock if number == clock else _data if number == data else real


class Counter:
    FALLING = machine.Counter.FALLING

    def __init__(self, number: int, pin: object, edge: int, filter_ns: int) -> None:
        pass

    def value(self) -> int:
        return words[_PULSES]


def _wake(timer: object) -> None:
    """For when nothing reads the converter. With no jump in it, it cannot swallow a Ctrl-C."""
    tell(_WOKEN, 0, 0, b"", 0, stack_use())


machine.Timer(3).init(period=_LONGEST_RUN_MS, callback=_wake)
