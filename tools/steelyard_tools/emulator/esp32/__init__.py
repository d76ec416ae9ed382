"""MicroPython's ESP32 image in Espressif's QEMU. docs/emulated-esp32.md describes the rig."""

import os
import shutil

QEMU_VARIABLE = "STEELYARD_QEMU"


class QemuError(Exception):
    """The emulator is missing, or has failed. The message says which."""


def qemu_path() -> str:
    given = os.environ.get(QEMU_VARIABLE)
    if not given:
        raise QemuError(f"Set {QEMU_VARIABLE} to the path of Espressif's qemu-system-xtensa.")
    if not (found := shutil.which(given)):
        raise QemuError(f"{QEMU_VARIABLE} is {given}, which is not a program.")
    return found
