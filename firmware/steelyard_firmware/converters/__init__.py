"""Forwards released names. No board has this module."""

from steelyard_firmware.micropython.parts import open_chip

__all__ = ["open_chip"]
