"""Forwards released names. No board has this module."""

from steelyard_firmware.micropython.run import run

__all__ = ["run"]
