"""The watchdog, and how to call it off so that the REPL and mpremote can be used."""

import sys

import machine

from steelyard.portable import const

TIMEOUT_MS = const(4000)  # a save may erase several flash blocks, at up to 400 ms each
_LONGEST_MS = const(0x3FFFFFFF)

_MACHINE = sys.implementation._machine
RP2_BASE = 0x40058000 if "RP2040" in _MACHINE else 0x400D8000 if "RP2350" in _MACHINE else 0
_REASON = const(0x08)
_REASON_TIMER = const(1)
# `machine.WDT` leaves this mark in scratch register 4. The boot ROM clears it when it lets the
# watchdog's timer end a UF2 install, and so does `machine.reset()`.
_SCRATCH_4 = const(0x1C)
_ARMED_MARK = 0x6AB73121
_CTRL_CLEAR = const(0x3000)  # bits written to this alias of CTRL are cleared
_CTRL_ENABLE = 1 << 30

# Read before `start` renews the mark: the reason stays as it is until the chip is reset again.
_RP2_BITTEN = bool(
    RP2_BASE
    and machine.mem32[RP2_BASE + _REASON] & _REASON_TIMER
    and machine.mem32[RP2_BASE + _SCRATCH_4] == _ARMED_MARK
)


def start() -> machine.WDT:
    return machine.WDT(timeout=TIMEOUT_MS)


def stop() -> None:
    """MicroPython has no call for this, but rp2 chips have a bit. An ESP32 gets 12 days."""
    if RP2_BASE:
        machine.mem32[RP2_BASE + _CTRL_CLEAR] = _CTRL_ENABLE
        machine.mem32[RP2_BASE + _SCRATCH_4] = 0  # or a soft reset would find the mark
    else:
        machine.WDT(timeout=_LONGEST_MS)


def caused_last_reset() -> bool:
    if RP2_BASE:  # where `reset_cause` blames it for `machine.reset()` as well
        return _RP2_BITTEN
    return bool(machine.reset_cause() == machine.WDT_RESET)
