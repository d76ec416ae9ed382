"""The watchdog, and how to call it off so that the REPL and mpremote can be used."""

import sys

import machine

from steelyard.portable import const

TIMEOUT_MS = const(4000)  # a save may erase several flash blocks, at up to 400 ms each
_LONGEST_MS = const(0x3FFFFFFF)

_ON_RP2040 = "RP2040" in sys.implementation._machine
_RP2040_BASE = 0x40058000
_REASON = const(0x08)
_REASON_TIMER = const(1)
_CTRL_CLEAR = const(0x3000)  # bits written to this alias of CTRL are cleared
_CTRL_ENABLE = 1 << 30


def start() -> machine.WDT:
    return machine.WDT(timeout=TIMEOUT_MS)


def stop() -> None:
    """MicroPython has no call for this, but an RP2040 has a bit. Others get 12 days' grace."""
    if _ON_RP2040:
        machine.mem32[_RP2040_BASE + _CTRL_CLEAR] = _CTRL_ENABLE
    else:
        machine.WDT(timeout=_LONGEST_MS)


def caused_last_reset() -> bool:
    if _ON_RP2040:  # where `reset_cause` blames it for `machine.reset()` as well
        return bool(machine.mem32[_RP2040_BASE + _REASON] & _REASON_TIMER)
    return bool(machine.reset_cause() == machine.WDT_RESET)
