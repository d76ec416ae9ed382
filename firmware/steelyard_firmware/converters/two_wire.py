"""Forwards released names. No board has this module."""

from steelyard_firmware.drivers.two_wire import TwoWireChip

__all__ = ["TwoWireChip"]
